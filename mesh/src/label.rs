//! The names that the user knows nodes and cells by.

use std::fmt;
use std::sync::Arc;

/// The user's number for a node or cell, with its instance in a mesh whose instances each count from 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    number: u64,
    instance: Option<Arc<str>>,
}

impl Label {
    /// The number `number` of `instance`, or of the whole mesh.
    pub fn new(number: u64, instance: Option<Arc<str>>) -> Self {
        Self { number, instance }
    }

    /// The number, which other instances may use too.
    pub fn number(&self) -> u64 {
        self.number
    }
}

impl From<u64> for Label {
    fn from(number: u64) -> Self {
        Self::new(number, None)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.instance {
            Some(instance) => write!(formatter, "{} of `{instance}`", self.number),
            None => self.number.fmt(formatter),
        }
    }
}

/// A list of labels, in which those without an instance cost only their number.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Labels {
    numbers: Vec<u64>,
    /// Ends at the last label that has one.
    instances: Vec<Option<Arc<str>>>,
}

impl Labels {
    #[inline]
    pub fn push(&mut self, Label { number, instance }: Label) {
        if instance.is_some() {
            self.instances.resize(self.numbers.len(), None);
            self.instances.push(instance);
        }
        self.numbers.push(number);
    }

    #[inline]
    pub fn get(&self, index: u32) -> Label {
        Label::new(self.numbers[index as usize], self.instances.get(index as usize).cloned().flatten())
    }
}
