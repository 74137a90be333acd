//! The file that a URI names. Editors differ in what they escape, so any string is taken.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::percent_decode_str;

use crate::load::Format;
use crate::report::uri_of;

/// A buffer that is no file gets a folder of its own that does not exist, and one without a model's extension is read
/// as `.ebm`.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let plain = without_query(&uri.0);
    let mut path = match plain.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") && rest.starts_with('/') => on_disk(rest),
        _ => {
            let name = Path::new(plain.rsplit(':').next().unwrap_or(plain)).file_name().unwrap_or("_".as_ref());
            Path::new("/").join(blake3::hash(uri.0.as_bytes()).to_hex().as_str()).join(name)
        }
    };
    if Format::of(&path).is_none() {
        let name = path.file_name().unwrap_or("_".as_ref());
        path.set_file_name(OsString::from_iter([name, ".ebm".as_ref()]));
    }
    path
}

/// The URI of a file beside another, with their folder spelled as the editor spells it.
pub(super) fn beside(neighbour: &Uri, file: &Path) -> Option<Uri> {
    let (folder, _) = without_query(&neighbour.0).rsplit_once('/')?;
    let uri = Uri(format!("{folder}/{}", uri_of(file.file_name()?.as_ref())));
    (path_of(&uri) == file).then_some(uri)
}

/// A raw `?` or `#` is part of a name, unless it follows the whole name of a model.
fn without_query(uri: &str) -> &str {
    let mut starts = uri.match_indices(['?', '#']).map(|(at, _)| &uri[..at]);
    starts.find(|start| Format::of(start.as_ref()).is_some()).unwrap_or(uri)
}

/// From `/path` or `//host/path`.
fn on_disk(rest: &str) -> PathBuf {
    let (host, path) = match rest.strip_prefix("//") {
        Some(both) => both.split_at(both.find('/').unwrap_or(0)),
        None => ("", rest),
    };
    let bytes: Vec<u8> = percent_decode_str(path).collect();
    if cfg!(windows) {
        let path = String::from_utf8_lossy(&bytes);
        let is_local = matches!(host, "" | "localhost");
        return if is_local { path.trim_start_matches('/').into() } else { format!("//{host}{path}").into() };
    }
    #[cfg(unix)]
    let path = <OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(&bytes).into_owned();
    Path::new("/").join(path)
}
