//! Script values as tables.

use std::collections::BTreeSet;

use rhai::{Array, Dynamic, Map};

use crate::base::text::unknown;
use crate::base::{Result, invalid};
use crate::script::values::arguments::{FromScript, as_number, mismatch};
use crate::script::values::modes::elastic_mode;
use crate::study::SolvedFlow;
use crate::table::{Datum, Table};

/// An array of maps. The () that a sweep leaves for a case that it has skipped is no row.
pub struct Rows(pub Vec<Map>);

impl FromScript for Rows {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        let items = Vec::<Dynamic>::read(value, name)?;
        let rows = items.iter().enumerate().filter(|(_, item)| !item.is_unit());
        rows.map(|(index, item)| Map::read(item, &format!("{name}[{index}]")))
            .collect::<Result<_>>()
            .map(Self)
    }
}

pub fn datum(value: &Dynamic, name: &str) -> Result<Datum> {
    None.or(value.as_unit().ok().map(|()| Datum::Empty))
        .or(value.as_bool().ok().map(Datum::Bool))
        .or(value.as_int().ok().map(Datum::Integer))
        .or(value.as_immutable_string_ref().ok().map(|text| Datum::Text(text.to_string())))
        .or(as_number(value)
            .map(|z| if z.is_real { Datum::Real(z.value.re) } else { Datum::Complex(z.value) }))
        .ok_or_else(|| mismatch(name, "a number, text, true or false", value))
}

pub fn table(rows: &[Map], columns: Option<Vec<String>>) -> Result<Table> {
    let keys: BTreeSet<&str> =
        rows.iter().flat_map(|row| row.keys().map(|key| key.as_str())).collect();
    let all: Vec<String> = keys.iter().map(|&key| key.to_owned()).collect();
    if let Some(missing) =
        columns.iter().flatten().find(|name| !rows.is_empty() && !keys.contains(name.as_str()))
    {
        return Err(invalid!("{}", unknown("column", missing, &all)));
    }
    // Modes and devices bring these beside their numbers.
    let is_object = |value: &Dynamic| {
        value.is_fnptr() || value.is::<SolvedFlow>() || elastic_mode(value).is_some()
    };
    let is_shown =
        |key: &String| !rows.iter().filter_map(|row| row.get(key.as_str())).all(is_object);
    let columns = columns.unwrap_or_else(|| all.into_iter().filter(is_shown).collect());
    let cells = |(index, row): (usize, &Map)| {
        let cell = |name: &String| {
            row.get(name.as_str())
                .map_or(Ok(Datum::Empty), |value| datum(value, &format!("rows[{index}].{name}")))
        };
        columns.iter().map(cell).collect()
    };
    Ok(Table { rows: rows.iter().enumerate().map(cells).collect::<Result<_>>()?, columns })
}

pub fn from_table(table: Table) -> Array {
    let value = |datum: Datum| match datum {
        Datum::Empty => Dynamic::UNIT,
        Datum::Bool(value) => value.into(),
        Datum::Integer(value) => value.into(),
        Datum::Real(value) => value.into(),
        Datum::Complex(value) => Dynamic::from(value),
        Datum::Text(text) => text.into(),
    };
    let names = || table.columns.iter().map(Into::into);
    table
        .rows
        .into_iter()
        .map(|row| names().zip(row.into_iter().map(value)).collect::<Map>().into())
        .collect()
}
