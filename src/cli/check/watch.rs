//! Checking again whenever a file changes.
//!
//! It polls: a project is a few folders, and polling sees every way in which editors save, on any file system.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use super::Check;
use crate::cli::{BAD_INPUT, output};
use crate::load::{Format, Overlays, is_zip, listing, load};
use crate::solver::Cancel;
use crate::verify::Options;

const POLL: Duration = Duration::from_millis(150);
const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// Returns only when standard output is closed or full.
pub(super) fn watch(check: &Check, options: &Options) -> u8 {
    let mut places = check.paths.clone();
    loop {
        // Taken before the files are read, so that no change can slip between the two.
        let before = state(&places);
        let project = load(&check.paths, &Overlays::new());
        let needed = [&check.paths[..], &project.places].concat();
        if needed != places {
            places = needed;
            continue;
        }
        let options = Options { cancel: Cancel::default(), ..options.clone() };
        let is_read = std::thread::scope(|scope| {
            scope.spawn(|| {
                while !options.cancel.is_cancelled() && state(&places) == before {
                    std::thread::sleep(POLL);
                }
                options.cancel.cancel();
            });
            let run = check.verify(project, &options);
            if options.cancel.is_cancelled() {
                return true;
            }
            let mut out = io::stdout();
            if out.is_terminal() {
                let _ = out.write_all(CLEAR_SCREEN.as_bytes());
            }
            check.write_page(&run);
            let mut is_read = false;
            output::print(0, |out| check.write_report(&run, out).and_then(|()| out.flush()).map(|()| is_read = true));
            if is_read {
                let _ = writeln!(io::stderr(), "watching for changes; Ctrl-C stops");
            } else {
                options.cancel.cancel();
            }
            is_read
        });
        if !is_read {
            return BAD_INPUT;
        }
    }
}

/// Each folder and model file in or at these places, with the size and time of a file.
fn state(places: &[PathBuf]) -> Vec<(PathBuf, Option<(u64, SystemTime)>)> {
    let files = |place: &PathBuf| match listing(place) {
        Ok(inside) => {
            inside.into_iter().filter(|path| Format::of(path).is_some() || is_zip(path) || path.is_dir()).collect()
        }
        // The hints for a zip lie beside it.
        Err(_) => vec![place.clone(), place.with_extension("ebp")],
    };
    let stamp = |path: PathBuf| {
        let file = path.metadata().ok().filter(|metadata| metadata.is_file());
        (path, file.and_then(|file| Some((file.len(), file.modified().ok()?))))
    };
    places.iter().flat_map(files).map(stamp).collect()
}
