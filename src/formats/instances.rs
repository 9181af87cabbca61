//! Tells an instance file's format from its content, and reads the instances in it.

use super::draft::{Draft, Entry, ReadOptions, Reading};
use super::source::Source;
use super::{ReadError, instance_json, listed, quoted, refuse};

/// The layout of an instance file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// packproof-instance/1
    Json,
}

/// The instances of a file, or the one that `options` picks, each with its number from 1.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Vec<(usize, Entry<Reading>)>, ReadError> {
    let mut notes = Vec::new();
    let mut entries: Vec<(usize, Entry<Draft>)> = (1..).zip(drafts(source, options, &mut notes)?).collect();
    if let Some(pick) = &options.pick {
        entries = vec![entries.swap_remove(picked(&entries, pick)?)];
    }
    let finish = |(number, Entry { name, content }): (usize, Entry<Draft>)| {
        let content = content.and_then(|mut draft| {
            draft.notes.splice(..0, notes.iter().cloned());
            draft.finish(name.clone(), options)
        });
        (number, Entry { name, content })
    };
    Ok(entries.into_iter().map(finish).collect())
}

/// The one instance of a file, or the one that `options` picks.
pub fn read_one(source: &Source, options: &ReadOptions) -> Result<Reading, ReadError> {
    let mut entries = read(source, options)?;
    if entries.len() != 1 {
        refuse!("the file holds {}; choose one with --pick NAME or --pick NUMBER", contents(&entries));
    }
    entries.swap_remove(0).1.content
}

/// A name comes before a number, and blanks and case in it count only if they must.
fn picked(entries: &[(usize, Entry<Draft>)], pick: &str) -> Result<usize, ReadError> {
    let loose = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
    let named = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..entries.len()).filter(|&index| entries[index].1.name.as_deref().is_some_and(same)).collect()
    };
    let mut found = named(&|name| name == pick);
    if found.is_empty() {
        found = named(&|name| loose(name) == loose(pick));
    }
    match (&found[..], pick.parse::<usize>()) {
        (&[index], _) => Ok(index),
        (_, Ok(number)) if (1..=entries.len()).contains(&number) => Ok(number - 1),
        ([], _) => {
            refuse!("there is no instance {}: the file holds {}, numbered from 1", quoted(pick), contents(entries))
        }
        _ => {
            let numbers = listed(found.iter().map(|index| (index + 1).to_string()));
            refuse!("several instances are named {}; pick one by its number: {numbers}", quoted(pick))
        }
    }
}

fn contents<T>(entries: &[(usize, Entry<T>)]) -> String {
    let names = listed(entries.iter().filter_map(|(_, entry)| entry.name.as_deref().map(quoted)));
    let count = if entries.len() == 1 { "1 instance".into() } else { format!("{} instances", entries.len()) };
    if names.is_empty() { count } else { format!("{count} ({names})") }
}

fn drafts(source: &Source, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<Entry<Draft>>, ReadError> {
    Ok(vec![instance_json::read(&source.text(options.encoding, notes)?, 1, options)])
}
