//! The sample rate, the carrier, the clock and the DC level of a capture may all be off.

use super::{CHEAP, Faults, PLAIN, RATE_HZ, arrives, burst, receive, save};
use crate::air::sender;
use crate::support::words;

#[test]
fn any_sample_rate_that_holds_the_band_will_do() {
    for ratio in [0.5, 0.91875, 1.25, 20.0] {
        arrives(PLAIN, "--code 1/2", Faults { ratio, ..CHEAP });
    }
    // The offset takes the top tones past half of the sender's rate.
    let full = PLAIN.replace("subcarriers=12", "subcarriers=52");
    let faults = Faults {
        ratio: 2.0,
        offset_bins: 8.0,
        ..CHEAP
    };
    arrives(&full, "--code 3/4", faults);

    let (folder, sent) = burst(PLAIN, 10, "--code 1/2");
    save(&folder, &sent);
    let demod = "demod tx.toml rx.cf32 --sync --code 1/2 --payload got --sample-rate";
    let narrow = ["rx.cf32: ", "8000 Hz cannot hold the band", "9000 Hz"];
    folder.refuse(&words(&format!("{demod} 8k")), &narrow);
    folder.refuse(&words(&format!("{demod} 1000M")), &["more than 4096 times"]);
}

/// The burst drifts by far more than its prefix, and a wide band by samples from pilot to pilot.
#[test]
fn the_clock_is_followed_and_all_offsets_are_reported() {
    let wide = "kind='cp-ofdm';fft_size=2048;subcarriers=120;cyclic_prefix=64;modulation='64qam';\
                [core];max_subbands=4;positions=[-800,-400,0,700]";
    for (keys, size, tones, bytes) in [(PLAIN, 64.0, 12.0, 4000), (wide, 2048.0, 480.0, 4000)] {
        let (folder, sent) = burst(keys, bytes, "--code 1/2");
        let report = receive(&folder, &CHEAP.capture(&sent, size), "--code 1/2");
        let snr_db = 15.0 + 10.0 * f64::log10(size / tones);
        for (key, expected, within) in [
            ("start_sample", CHEAP.lead, 0.7),
            ("time_s", CHEAP.lead / RATE_HZ, 2e-5),
            ("carrier_offset", CHEAP.offset_bins, 0.005),
            ("carrier_offset_hz", CHEAP.offset_bins * RATE_HZ / size, 4.0),
            ("clock_ppm", CHEAP.clock_ppm, 5.0),
            ("snr_db", snr_db, 1.0),
            ("evm_db", -snr_db, 1.5),
        ] {
            let found = report["bursts"][0][key].as_f64().unwrap();
            assert!(
                (found - expected).abs() < within,
                "{key}: {found} for {expected}"
            );
        }
    }
}

/// The pilots and a file of zeros both have a mean, which is not the capture's DC offset.
#[test]
fn a_tone_on_dc_survives_in_a_capture_with_no_offsets() {
    let (folder, sent) = burst(&PLAIN.replace("qpsk", "256qam"), 2000, "--code crc");
    let offset: Vec<_> = sent.iter().map(|sample| sample + 5.0).collect();
    let report = receive(&folder, &offset, "--code crc");
    assert!(report["evm_db"].as_f64().unwrap() < -40.0, "{report}");
}

#[test]
fn a_link_scenario_sends_bursts_that_must_be_found() {
    let folder = sender(&PLAIN.replace("=64", "=32"), 0);
    let top = "spec = 'tx.toml'\nes_n0_db = [-12, 5]\nmax_blocks = 40\n[[curve]]\nname = 'a'";
    folder.write(
        "a.toml",
        format!("{top}\ncode = '1/2'\nsync = {{ dc_offset = 1 }}"),
    );
    let report = folder.json(&words("link a.toml --json"));
    let [lost, found] = [0, 1].map(|index| &report["curves"][0]["points"][index]);
    assert_eq!(lost["block_errors"], lost["blocks"]);
    assert_eq!(
        (&found["block_errors"], &found["blocks"]),
        (&0.into(), &40.into())
    );

    folder.write("b.toml", format!("{top}\nsync = {{}}"));
    folder.refuse(&words("link b.toml"), &["b.toml:6", "needs a code"]);
    folder.write("c.toml", format!("{top}\nformat = 'wide'"));
    folder.refuse(&words("link c.toml"), &["c.toml:6", "no format `wide`"]);
}
