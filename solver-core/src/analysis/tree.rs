//! Parallel walks up and down the tree of fronts.
//!
//! Light subtrees are single tasks and each front above them is its own. A front always sees its children in
//! the same order, so the schedule cannot change a result.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::supernodes::{NONE, children};
use crate::sparse::{Lists, split_at_offsets};

/// A task holds at most this share of the factor, unless that is too little to repay scheduling.
const TASKS: usize = 256;
const LEAST_TASK_ENTRIES: usize = 40_000;

/// A forest of fronts, numbered in postorder.
#[derive(Debug)]
pub(crate) struct Tree {
    parents: Vec<u32>,
    pub children: Lists,
    /// The first front of each task, and the number of fronts.
    task_starts: Vec<usize>,
    task_parents: Vec<u32>,
    task_children: Lists,
}

impl Tree {
    pub(super) fn new(parents: Vec<u32>, entries: impl Iterator<Item = usize>) -> Self {
        let mut weights: Vec<usize> = entries.collect();
        let limit = (weights.iter().sum::<usize>() / TASKS).max(LEAST_TASK_ENTRIES);
        for (front, &parent) in parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
            weights[parent as usize] += weights[front];
        }
        let heavy = |front: u32| front == NONE || weights[front as usize] > limit;
        let mut task_starts = vec![0];
        let mut parent_fronts: Vec<u32> = Vec::new();
        // The weight of the last task while it can take more light siblings.
        let mut open = None;
        for (&parent, front) in parents.iter().zip(0..).filter(|&(&parent, _)| heavy(parent)) {
            let weight = weights[front as usize];
            open = match open {
                Some(held) if held + weight <= limit && parent_fronts.last() == Some(&parent) => {
                    task_starts.pop();
                    Some(held + weight)
                }
                _ => {
                    parent_fronts.push(parent);
                    Some(weight)
                }
            };
            task_starts.push(front as usize + 1);
        }
        let task_of = |front: u32| match front {
            NONE => NONE,
            _ => task_starts.partition_point(|&start| start <= front as usize) as u32 - 1,
        };
        let task_parents: Vec<u32> = parent_fronts.into_iter().map(task_of).collect();
        Self {
            children: children(&parents),
            task_children: children(&task_parents),
            parents,
            task_starts,
            task_parents,
        }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// The marked fronts, among which must be all their ancestors, and the tree that they form on their own.
    pub fn pruned(&self, marks: &[bool], entries: impl Fn(usize) -> usize) -> (Vec<u32>, Self) {
        let fronts: Vec<u32> = (0..self.len() as u32).filter(|&front| marks[front as usize]).collect();
        let parent = |&front: &u32| match self.parents[front as usize] {
            NONE => NONE,
            parent => fronts.partition_point(|&other| other < parent) as u32,
        };
        let tree =
            Self::new(fronts.iter().map(parent).collect(), fronts.iter().map(|&f| entries(f as usize)));
        (fronts, tree)
    }

    /// `None` for a root.
    pub fn parent(&self, front: usize) -> Option<usize> {
        Some(self.parents[front]).filter(|&parent| parent != NONE).map(|parent| parent as usize)
    }

    /// Marks `front` and its ancestors.
    pub fn mark_path(&self, mut front: usize, marks: &mut [bool]) {
        while marks.get(front) == Some(&false) {
            marks[front] = true;
            front = self.parents[front] as usize;
        }
    }

    fn fronts(&self, task: usize) -> Range<usize> {
        self.task_starts[task]..self.task_starts[task + 1]
    }

    fn share<'a, D>(&self, data: &'a mut [D], offset: impl Fn(usize) -> usize) -> Vec<Mutex<&'a mut [D]>> {
        let pieces = split_at_offsets(data, self.task_starts.iter().map(|&front| offset(front)));
        pieces.into_iter().map(Mutex::new).collect()
    }

    /// Calls `visit(front, its data, its children's results)` on every front, children first, and returns
    /// the results of the roots. Front `f` owns `data[offset(f)..offset(f + 1)]`.
    pub fn ascend<D: Send, T: Send>(
        &self,
        data: &mut [D],
        offset: impl Fn(usize) -> usize + Sync,
        visit: impl Fn(usize, &mut [D], &mut [T]) -> T + Sync,
    ) -> Vec<T> {
        let tasks = 0..self.task_parents.len();
        let shares = self.share(data, &offset);
        let results: Vec<Mutex<Vec<T>>> = tasks.clone().map(|_| Mutex::default()).collect();
        let awaited: Vec<_> = self.task_children.iter().map(|list| AtomicUsize::new(list.len())).collect();
        let take_results = |task: usize| std::mem::take(&mut *lock(&results[task]));
        let run = |task: usize| {
            let mut stack: Vec<T> =
                self.task_children[task].iter().flat_map(|&child| take_results(child as usize)).collect();
            let (mut share, origin) = (lock(&shares[task]), offset(self.task_starts[task]));
            for front in self.fronts(task) {
                let first_child = stack.len() - self.children[front].len();
                let own = &mut share[offset(front) - origin..offset(front + 1) - origin];
                let result = visit(front, own, &mut stack[first_child..]);
                stack.truncate(first_child);
                stack.push(result);
            }
            *lock(&results[task]) = stack;
        };
        // Leaves are handed out in postorder, which keeps as few results waiting as a serial walk would.
        let leaves: Vec<usize> = tasks.clone().filter(|&task| self.task_children[task].is_empty()).collect();
        let next_leaf = AtomicUsize::new(0);
        let work = || {
            while let Some(mut task) = leaves.get(next_leaf.fetch_add(1, Ordering::Relaxed)).copied() {
                loop {
                    run(task);
                    task = self.task_parents[task] as usize;
                    // Whoever finishes the last child goes on to the parent.
                    if awaited.get(task).is_none_or(|count| count.fetch_sub(1, Ordering::AcqRel) > 1) {
                        break;
                    }
                }
            }
        };
        match rayon::current_num_threads().min(leaves.len()) {
            0 | 1 => work(),
            workers => rayon::scope(|scope| (0..workers).for_each(|_| scope.spawn(|_| work()))),
        }
        tasks.filter(|&task| self.task_parents[task] == NONE).flat_map(take_results).collect()
    }

    /// Calls `visit(front, its data, its parent's result)` on the `wanted` fronts, parents first. The parent
    /// of a wanted front must be wanted.
    pub fn descend<'a, D: Send, T: Send + Sync>(
        &self,
        data: &'a mut [D],
        offset: impl Fn(usize) -> usize + Sync,
        wanted: impl Fn(usize) -> bool + Sync,
        visit: impl Fn(usize, &'a mut [D], Option<&T>) -> T + Sync,
    ) {
        let shares = self.share(data, &offset);
        let run = |task: usize, above: Option<&T>| {
            let (mut share, origin) =
                (std::mem::take(&mut *lock(&shares[task])), offset(self.task_starts[task]));
            let mut path: Vec<(usize, T)> = Vec::new();
            for front in self.fronts(task).rev().filter(|&front| wanted(front)) {
                while path.pop_if(|(last, _)| *last != self.parents[front] as usize).is_some() {}
                let own;
                (share, own) = share[..offset(front + 1) - origin].split_at_mut(offset(front) - origin);
                let result = visit(front, own, path.last().map(|(_, result)| result).or(above));
                path.push((front, result));
            }
            path.pop().map(|(_, result)| result)
        };
        if self.task_parents.len() == 1 {
            run(0, None);
            return;
        }
        rayon::scope(|scope| {
            for task in (0..self.task_parents.len()).filter(|&task| self.task_parents[task] == NONE) {
                self.spawn_descent(scope, task, None, &run);
            }
        });
    }

    fn spawn_descent<'scope, T: Send + Sync + 'scope>(
        &'scope self,
        scope: &rayon::Scope<'scope>,
        task: usize,
        above: Option<Arc<T>>,
        run: &'scope (impl Fn(usize, Option<&T>) -> Option<T> + Sync),
    ) {
        scope.spawn(move |scope| {
            let Some(result) = run(task, above.as_deref()).map(Arc::new) else { return };
            for &child in &self.task_children[task] {
                self.spawn_descent(scope, child as usize, Some(Arc::clone(&result)), run);
            }
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
