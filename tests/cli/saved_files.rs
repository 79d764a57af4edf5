//! Files as editors, spreadsheets and NumPy save them give the clean file's result.

use crate::support::{Folder, spec};

const SEND: [&str; 6] = ["model", "tx.toml", "--input", "in.csv", "-o", "tx"];
const WAVEFORM: &str = "kind = 'cp-ofdm'\nfft_size = 2048\nsubcarriers = 2\nmodulation = 'iq'";
const ROWS: &str = "symbol,position,i,q,gain,mute\n\
                    0,-40,0.5,-0.25,1,0\n\
                    0,-40,0.125,1.25,1,1\n\
                    1,1200,-1.5,1,0.5,0\n\
                    1,1200,0,2,0.5,0\n";

fn clean_spec() -> String {
    spec(WAVEFORM, "gain = true")
}

fn result(spec: impl AsRef<[u8]>, rows: impl AsRef<[u8]>) -> Vec<u8> {
    let folder = Folder::new();
    folder.write("tx.toml", spec);
    folder.write("in.csv", rows);
    folder.succeed(&SEND);
    folder.bytes("tx.sigmf-data")
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        marked.clone().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        format!("```\n{text}```\n").into(),
        [b"# Se\xf1al de prueba, 5 \xb5s\n", text.as_bytes()].concat(),
        [b"# \xd1\xe8\xe3\xed\xe0\xeb\n", text.as_bytes()].concat(),
    ]
}

/// The rows with each cell rewritten, and parted by `separator`.
fn rewritten(header: &str, separator: &str, cell: fn(&str) -> String) -> String {
    let row = |row: &str| row.split(',').map(cell).collect::<Vec<_>>().join(separator) + "\n";
    format!("{header}\n") + &ROWS.lines().skip(1).map(row).collect::<String>()
}

#[test]
fn any_encoding_and_line_end_will_do() {
    let clean = result(clean_spec(), ROWS);
    for (spec, rows) in encodings(&clean_spec()).iter().zip(encodings(ROWS)) {
        assert!(result(spec, rows) == clean, "{}", spec.escape_ascii());
    }
}

#[test]
fn any_layout_of_a_table_will_do() {
    let header = ROWS.lines().next().unwrap();
    let number = |cell: &str| format!("{:.18e}", cell.parse::<f64>().unwrap());
    let three_decimals = |cell: &str| format!("{:.3}", cell.parse::<f64>().unwrap());
    let reversed = |row: &str| row.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    let layouts = [
        ROWS.replace(',', "\t"),
        ROWS.replace(',', ", "),
        ROWS.replace(',', ";").replace('.', ","),
        ROWS.replace(',', ";")
            .replace('.', ",")
            .replace("1200", "1.200"),
        ROWS.replace("1200", "\"1,200\"").replace('-', "\u{2212}"),
        ROWS.replace(",0\n", ",FALSE\n").replace(",1\n", ",TRUE\n"),
        ROWS.replace('\n', ",\n,,,,,,\n \n"),
        ROWS.replace('\n', ",\"a \"\"note\"\",\nin two lines\"\n")
            .replacen(",\nin two lines", "", 1),
        ROWS.to_uppercase(),
        ROWS.lines().map(reversed).collect(),
        format!("sep=,\nTest of symbol, position, i and q\n5\" dish,,,\n\n{ROWS}"),
        rewritten(header, ",", |cell| {
            format!("\"{}\"", cell.replace('.', ","))
        }),
        rewritten(&format!("# {header}"), ",", number),
        rewritten(&format!("# {header}"), " ", number),
        rewritten(&header.replace(',', "  "), "   ", three_decimals),
    ];
    let clean = result(clean_spec(), ROWS);
    for rows in layouts {
        assert!(result(clean_spec(), &rows) == clean, "{rows}");
    }
}

#[test]
fn a_number_with_two_meanings_is_refused() {
    let folder = Folder::new();
    folder.write("tx.toml", clean_spec());
    folder.write("in.csv", "symbol;position;i;q\n0;1.000;0;1\n0;1.000;1;0\n");
    folder.refuse(
        &SEND,
        &["in.csv:2: `position` is `1.000`, which may mean 1 or 1000"],
    );
}

#[test]
fn files_past_the_stated_limits_are_refused() {
    let folder = Folder::new();
    folder.write("tx.toml", clean_spec());
    folder.write("in.csv", format!("{ROWS}{}", "1".repeat(70_000)));
    folder.refuse(&SEND, &["in.csv:6: the line is over the limit of 64 KiB"]);
    folder.write("tx.toml", clean_spec() + &"# padding\n".repeat(500_000));
    folder.refuse(&SEND, &["tx.toml: the file is over the limit of 2 MiB"]);
    folder.write("tx.toml", format!("name = {}", "[".repeat(100_000)));
    folder.refuse(&SEND, &["tx.toml:1: "]);
}
