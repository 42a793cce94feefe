//! The text of a `--set`, as a value.

use rhai::{Array, Dynamic};

use super::display;
use crate::base::{Complex, Result, bail, invalid};

/// Reads the text as the same kind of value as `like`.
pub fn parse(text: &str, like: &Dynamic) -> Result<Dynamic> {
    let trimmed = text.trim();
    if like.is_string() {
        Ok(text.into())
    } else if like.is_bool() {
        match trimmed.to_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Ok(true.into()),
            "false" | "no" | "off" | "0" => Ok(false.into()),
            _ => bail!("expected true or false"),
        }
    } else if let Ok(items) = like.as_array_ref() {
        list(trimmed, items.first().unwrap_or(&Dynamic::UNIT))
    } else if like.is_unit() {
        let guess = || if trimmed.starts_with('[') { list(trimmed, like) } else { Ok(text.into()) };
        number(trimmed).map_or_else(guess, Ok)
    } else if like.is_float() || like.is_int() || like.is::<Complex>() {
        let advice = if trimmed.contains(',') {
            ", with a decimal point and no commas"
        } else {
            ", such as 10, .5 or 1e-3"
        };
        let complex = || {
            trimmed
                .replace(' ', "")
                .parse::<Complex>()
                .ok()
                .filter(|_| like.is::<Complex>())
                .map(Dynamic::from)
        };
        let value = number(trimmed)
            .or_else(complex)
            .ok_or_else(|| invalid!("expected a number{advice}"))?;
        Ok(value
            .as_int()
            .ok()
            .filter(|_| like.is_float())
            .map_or(value, |whole| (whole as f64).into()))
    } else {
        bail!(
            "only numbers, text, true or false, and lists can be set, and the default is {}",
            display::kind(like)
        )
    }
}

fn number(text: &str) -> Option<Dynamic> {
    let text = text.replace('−', "-").replace('_', "");
    text.parse::<i64>().map(Dynamic::from).or_else(|_| text.parse::<f64>().map(Dynamic::from)).ok()
}

/// Items between commas, with or without brackets round them.
fn list(text: &str, like: &Dynamic) -> Result<Dynamic> {
    let nested = like.is_array() && text.rfind('[').is_none_or(|last| last == 0);
    let inner = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .filter(|_| !nested || text == "[]")
        .unwrap_or(text);
    let mut depth = 0_i32;
    let separates = |c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0 && (c == ',' || (c == ' ' && !like.is_string()))
    };
    let items = inner
        .split(separates)
        .map(|item| item.trim().trim_matches(['"', '\'']))
        .filter(|item| !item.is_empty());
    let item =
        |item: &str| match item.len() < text.len() || !like.is_unit() || !item.starts_with('[') {
            true if text.matches('[').count() <= 1000 => {
                parse(item, like).map_err(|error| error.at(format!("`{item}`")))
            }
            _ => bail!("the brackets do not match, or nest too deeply"),
        };
    Ok(items.map(item).collect::<Result<Array>>()?.into())
}
