//! Finds the functions and example scripts that speak of a subject.

use super::entry::{Entry, wrap};
use crate::script::bundled::EXAMPLES;

/// A designer's word, and the manual's words for the same thing.
const SYNONYMS: [(&str, &str); 27] = [
    ("q", "quality factor"),
    ("3d", "extrude"),
    ("air", "gas"),
    ("bias", "etch"),
    ("brownian", "thermal"),
    ("chart", "plot"),
    ("drag", "damping"),
    ("dissipation", "damping"),
    ("eigenfrequency", "elastic modes"),
    ("eigenmode", "elastic modes"),
    ("gds", "layout"),
    ("graph", "plot"),
    ("hertz", "frequency"),
    ("hz", "frequency"),
    ("kn", "knudsen"),
    ("loss", "damping"),
    ("mask", "layout"),
    ("optimise", "optimize"),
    ("optimisation", "optimize"),
    ("optimization", "optimize"),
    ("paraview", "vtu"),
    ("pascal", "pressure"),
    ("resonator", "quality factor"),
    ("spring", "stiffness"),
    ("squeeze", "plate substrate"),
    ("undercut", "etch"),
    ("vacuum", "pressure"),
];

/// As many as can be taken in at a glance.
const SHOWN: usize = 8;

/// What a word is worth in a name, in the first sentence, and anywhere else.
const WEIGHTS: [usize; 3] = [8, 4, 1];

struct Page {
    heading: String,
    summary: String,
    /// The words of the places that [`WEIGHTS`] lists.
    words: [Vec<String>; 3],
}

/// In lower case, and without the s of a plural.
fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let singular = |word: String| match word.strip_suffix('s') {
        Some(stem) if stem.len() > 3 && !stem.ends_with('s') => stem.to_owned(),
        _ => word,
    };
    words.map(str::to_lowercase).map(singular).collect()
}

impl Page {
    fn of_entry(entry: &Entry) -> Self {
        let options = entry.keys.iter().map(|key| format!(" {} {}", key.name, key.meaning));
        let rest = entry.prose.clone() + options.collect::<String>().as_str();
        let summary = entry.first_sentence();
        Self {
            heading: entry.signature.clone(),
            summary: summary.to_owned(),
            words: [&entry.name, summary, &rest].map(words),
        }
    }

    fn of_example(&(name, text): &(&str, &str)) -> Self {
        let comments: Vec<_> =
            text.lines().filter_map(|line| Some(line.split_once("// ")?.1)).collect();
        let summary = comments.first().copied().unwrap_or_default();
        Self {
            heading: format!("kgscript examples {name}"),
            summary: summary.to_owned(),
            words: [name, summary, &comments.join(" ")].map(words),
        }
    }

    /// Zero unless every term is there. A term of four letters or more may begin a longer word.
    fn score(&self, terms: &[String]) -> usize {
        let score = |term: &String| -> usize {
            let fits = |word: &String| word == term || (term.len() >= 4 && word.starts_with(term));
            let places = self.words.iter().zip(WEIGHTS);
            places.filter(|(words, _)| words.iter().any(fits)).map(|(_, weight)| weight).sum()
        };
        terms.iter().map(score).min().unwrap_or(0)
    }
}

/// A list of the best matches, or nothing.
pub fn search<'a>(subject: &str, entries: impl Iterator<Item = &'a Entry>) -> String {
    let asked = words(subject);
    let meant = asked.iter().flat_map(|word| {
        words(SYNONYMS.iter().find(|pair| pair.0 == word).map_or(word, |pair| pair.1))
    });
    let meant: Vec<String> = meant.collect();
    // A lone letter is a symbol in many formulas, so only its meaning is looked for.
    let asked = if subject.chars().count() > 1 { &asked } else { &meant };
    let pages = entries.map(Page::of_entry).chain(EXAMPLES.iter().map(Page::of_example));
    let mut found: Vec<_> = pages
        .map(|page| (page.score(asked) + page.score(&meant), page))
        .filter(|(score, _)| *score > 0)
        .collect();
    found.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
    let item =
        |(_, page): &(usize, Page)| format!("  {}\n{}\n", page.heading, wrap(&page.summary, 6, 6));
    found.iter().take(SHOWN).map(item).collect()
}
