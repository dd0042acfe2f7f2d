//! Turns TOML values into typed data.
//!
//! The `toml` crate can do this too, but its errors are finished sentences about Rust types. Here they keep
//! their key and speak of numbers, lists and tables.

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};
use toml::Value;

use super::mistake::Mistake;

pub(super) fn convert<T: DeserializeOwned>(value: &Value) -> Result<T, Mistake> {
    T::deserialize(Converter(value))
}

#[derive(Clone, Copy)]
struct Converter<'v>(&'v Value);

impl Converter<'_> {
    fn expected(self, wanted: &str) -> Mistake {
        let found = match self.0 {
            Value::String(text) => format!("the text {text:?}"),
            Value::Integer(number) => format!("the number {number}"),
            Value::Float(number) => format!("the number {number:?}"),
            Value::Boolean(flag) => format!("`{flag}`"),
            Value::Datetime(_) => "a date".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
        };
        Mistake::new(format!("expected {wanted}, but found {found}"))
    }
}

/// Defines `deserialize_*` methods that accept the values that match a pattern, and name what they wanted.
macro_rules! accept {
    ($($($method:ident)+: $pattern:pat => $wanted:literal,)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
            match self.0 {
                $pattern => self.deserialize_any(visitor),
                _ => Err(self.expected($wanted)),
            }
        }
    )+)*};
}

impl<'de> Deserializer<'de> for Converter<'_> {
    type Error = Mistake;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        match self.0 {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) if number.is_finite() => visitor.visit_f64(*number),
            Value::Float(_) => Err(self.expected("a finite number")),
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            Value::Datetime(_) => Err(self.expected("a number or text in quotes")),
            Value::Array(items) => visitor.visit_seq(Items(items.iter().enumerate())),
            Value::Table(table) => visitor.visit_map(Entries { rest: table.iter(), current: None }),
        }
    }

    accept! {
        deserialize_bool: Value::Boolean(_) => "`true` or `false`, without quotes",
        deserialize_f32 deserialize_f64: Value::Integer(_) | Value::Float(_) => "a number such as 2.5",
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64: Value::Integer(_) => "a whole number",
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64:
            Value::Integer(0..) => "a whole number that is not negative",
        deserialize_char deserialize_str deserialize_string: Value::String(_) => "text in quotes",
        deserialize_seq: Value::Array(_) => "a list, written `[a, b]` or as `[[name]]` sections",
        deserialize_map: Value::Table(_) => "a table, written `{ key = value }` or as a `[name]` section",
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Mistake> {
        match self.0 {
            Value::Array(items) if items.len() == length => self.deserialize_any(visitor),
            _ => Err(self.expected(&format!("a list of {length}"))),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        let only_entry =
            self.0.as_table().filter(|table| table.len() == 1).and_then(|table| table.iter().next());
        match (self.0, only_entry) {
            (Value::String(name), _) => visitor.visit_enum(Choice { name, content: None }),
            (_, Some((name, _))) if !choices.contains(&name.as_str()) => {
                Err(<Mistake as de::Error>::unknown_field(name, choices).within(name))
            }
            (_, Some((name, content))) => visitor
                .visit_enum(Choice { name, content: Some(Converter(content)) })
                .map_err(|mistake| mistake.within(name)),
            _ => Err(self.expected(&format!("exactly one of `{}`", choices.join("`, `")))),
        }
    }

    serde::forward_to_deserialize_any! { bytes byte_buf unit unit_struct tuple_struct identifier ignored_any }
}

struct Items<'v>(std::iter::Enumerate<std::slice::Iter<'v, Value>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mistake> {
        let Some((index, item)) = self.0.next() else { return Ok(None) };
        seed.deserialize(Converter(item)).map(Some).map_err(|mistake| mistake.within(index))
    }
}

struct Entries<'v> {
    rest: toml::map::Iter<'v, String, Value>,
    current: Option<(&'v String, &'v Value)>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mistake> {
        self.current = self.rest.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        seed.deserialize(StrDeserializer::<Mistake>::new(key))
            .map(Some)
            .map_err(|mistake| mistake.within(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mistake> {
        let (key, value) = self.current.take().expect("serde asks for a key before its value");
        seed.deserialize(Converter(value)).map_err(|mistake| mistake.within(key))
    }
}

/// One of several choices: `"linear"`, or with content, `{ near = [0, 0] }`.
struct Choice<'v> {
    name: &'v str,
    content: Option<Converter<'v>>,
}

impl<'v> Choice<'v> {
    fn content(self) -> Result<Converter<'v>, Mistake> {
        self.content
            .ok_or_else(|| Mistake::new(format!("`{0}` needs a value; write {{ {0} = ... }}", self.name)))
    }
}

impl<'de> de::EnumAccess<'de> for Choice<'_> {
    type Error = Mistake;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mistake> {
        Ok((seed.deserialize(StrDeserializer::<Mistake>::new(self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Choice<'_> {
    type Error = Mistake;

    fn unit_variant(self) -> Result<(), Mistake> {
        match self.content {
            None => Ok(()),
            Some(_) => Err(Mistake::new(format!("`{0}` takes no value; write \"{0}\"", self.name))),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mistake> {
        seed.deserialize(self.content()?)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Mistake> {
        self.content()?.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Mistake> {
        self.content()?.deserialize_map(visitor)
    }
}
