//! What the start of a file says of its kind and its encoding. Of the encoding, only a byte-order
//! mark is acted on; the rest is advice.

use collatrix::Charset;

use crate::ErrorKind::InvalidInput;
use crate::error::Result;
use crate::wording::quoted;

/// Enough text for a guess.
const SAMPLE_BYTES: usize = 1 << 16;

/// The charset that a byte-order mark names, and the mark's length.
pub fn byte_order_mark(head: &[u8]) -> Result<Option<(Charset, usize)>> {
    const MARKS: [(&[u8], &str); 5] = [
        (b"\xEF\xBB\xBF", "UTF-8"),
        (b"\xFF\xFE\0\0", "UTF-32LE"),
        (b"\0\0\xFE\xFF", "UTF-32BE"),
        (b"\xFF\xFE", "UTF-16LE"),
        (b"\xFE\xFF", "UTF-16BE"),
    ];
    match MARKS.iter().find(|(mark, _)| head.starts_with(mark)) {
        Some((mark, name)) => Ok(Some((Charset::named(name)?, mark.len()))),
        None => Ok(None),
    }
}

/// Fails if this is the start of a file that is not text at all.
pub fn refuse_container(head: &[u8], file: &str) -> Result<()> {
    const UNPACK: &str = "unpack it first, or pipe it in unpacked";
    const EXPORT: &str = "unpack it, or save the sheet as CSV";
    const RESTORE: &str = "`pg_restore -f - FILE` prints it as SQL";
    let is_tar = head
        .get(257..263)
        .is_some_and(|magic| matches!(magic, b"ustar\0" | b"ustar "))
        && head[..257].contains(&0);
    let (kind, hint) = match head {
        [0x1F, 0x8B, 8, ..] => ("a gzip file", UNPACK),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => ("a Zstandard file", UNPACK),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => ("an xz file", UNPACK),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => ("a bzip2 file", UNPACK),
        [0x04, 0x22, 0x4D, 0x18, ..] => ("an LZ4 file", UNPACK),
        [b'7', b'z', 0xBC, 0xAF, ..] => ("a 7-Zip archive", UNPACK),
        [b'R', b'a', b'r', b'!', 0x1A, ..] => ("a RAR archive", UNPACK),
        [b'P', b'K', 3, 4, ..] => ("a ZIP archive or a workbook", EXPORT),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => ("an Office file", "save the sheet as CSV"),
        [b'P', b'G', b'D', b'M', b'P', 1, ..] => ("an archive of pg_dump", RESTORE),
        [0, 2, 4, _, 0, 0, 0, ..] => ("a backup of gbak", "restore it, and take `isql -x`"),
        [0xFE, b'b', b'i', b'n', _, _, _, _, 0x0F, ..] => {
            ("a binary log", "`mysqlbinlog` prints it as SQL")
        }
        _ if head.starts_with(b"SQLite format 3\0") => {
            ("a SQLite database", "`sqlite3 FILE .dump` prints it as SQL")
        }
        _ if head.starts_with(b"PGCOPY\n\xFF") => ("a binary COPY", "export it as CSV"),
        _ if is_tar && head.starts_with(b"toc.dat\0") => ("a tar archive of pg_dump", RESTORE),
        _ if is_tar => ("a tar archive", UNPACK),
        _ => return Ok(()),
    };
    Err(InvalidInput.hinted(format!("{file} is {kind}, not text"), hint))
}

/// Whether this is the start of a SQL script or dump.
pub fn is_sql(head: &str) -> bool {
    const HEADERS: &str = "-- mysql dump|-- mariadb dump|-- postgresql database|-- phpmyadmin sql|\
        -- adminer |/*!4|/*!5|/*m!";
    const STATEMENTS: &str = "alter |begin|connect |copy |create |drop |insert |lock table|pragma |\
        recreate |replace into|select |set |start transaction|use |\\connect|\\restrict";
    const OBJECTS: [&str; 5] = [
        "create table",
        "insert into",
        "from stdin",
        "create database",
        "alter table",
    ];
    let starts = |line: &str, starts: &str| starts.split('|').any(|start| line.starts_with(start));
    let head = head.to_ascii_lowercase();
    let mut is_in_comment = false;
    for line in head.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if starts(line, HEADERS) {
            return true;
        } else if is_in_comment || line.starts_with("/*") {
            is_in_comment = !line.contains("*/");
        } else if !starts(line, "--|#") {
            // A list of titles may well start with "Create table".
            let has_syntax = head.contains(';') || (line.contains('(') && line.contains(" values"));
            return starts(line, STATEMENTS)
                && has_syntax
                && OBJECTS.iter().any(|o| head.contains(o));
        }
    }
    false
}

/// UTF-16 or UTF-32, if this looks like one of them without its mark. Their NULs are valid UTF-8,
/// so decoding alone would not notice.
pub fn wide_encoding(head: &[u8], is_whole: bool) -> Option<&'static str> {
    let head = &head[..head.len().min(SAMPLE_BYTES)];
    let fits = |width: usize, is_big: bool| {
        let number = |n: u32, byte: &u8| n << 8 | u32::from(*byte);
        let unit = |bytes: &[u8]| match is_big {
            true => bytes.iter().fold(0, number),
            false => bytes.iter().rev().fold(0, number),
        };
        let units: Vec<u32> = head.chunks_exact(width).map(unit).collect();
        let narrow = units.iter().filter(|unit| **unit < 0x100).count();
        let has_line = units.contains(&0xA) || units.contains(&0xD);
        let is_mostly_narrow = narrow * 4 >= units.len() * 3;
        (!is_whole || head.len().is_multiple_of(width))
            && units.iter().all(|unit| (1..=0x10_FFFF).contains(unit))
            && narrow >= 2
            && (has_line || is_mostly_narrow)
    };
    memchr::memchr(0, head)?;
    let forms = [
        ("UTF-32LE", 4, false),
        ("UTF-32BE", 4, true),
        ("UTF-16LE", 2, false),
        ("UTF-16BE", 2, true),
    ];
    let fitting = forms.iter().filter(|form| fits(form.1, form.2));
    // Read in the wrong byte order, UTF-16 has few units that are small.
    let high_zeros = |(_, width, is_big): &&(&str, usize, bool)| {
        let high = head.iter().skip(if *is_big { 0 } else { width - 1 });
        high.step_by(*width).filter(|byte| **byte == 0).count() * width
    };
    fitting.rev().max_by_key(high_zeros).map(|form| form.0)
}

/// Advice on text that is not UTF-8. `bytes` start with the line at fault.
pub fn suggestion(bytes: &[u8]) -> String {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, false);
    let guess = detector.guess(None, false);
    // The web's names for these two mean Microsoft's larger charsets.
    let name = match guess.name() {
        "Shift_JIS" => "windows-31j",
        "EUC-KR" => "CP949",
        name => name,
    };
    let line = sample.split(|byte| *byte == b'\n').next().unwrap_or(sample);
    let (line, _) = guess.decode_without_bom_handling(line);
    format!(
        "name its charset; with `--encoding {name}`, which is likely, the line reads {}",
        quoted(line.trim_end_matches('\r'))
    )
}
