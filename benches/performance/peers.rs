//! Open IFFT cores, each measured once by the method of `docs/performance.md`, which credits them.

/// The figures that cores are compared by.
#[derive(Clone, Copy)]
pub struct Figures {
    pub luts: usize,
    pub block_rams: usize,
    pub dsps: usize,
    pub msps: f64,
    pub latency: usize,
    pub error_db: f64,
}

#[derive(Clone, Copy)]
pub struct Peer {
    pub project: &'static str,
    pub settings: &'static str,
    /// The error is for 12 QPSK subcarriers.
    pub figures: Figures,
}

const fn peer(
    project: &'static str,
    settings: &'static str,
    [luts, block_rams, dsps, latency]: [usize; 4],
    msps: f64,
    error_db: f64,
) -> Peer {
    let figures = Figures {
        luts,
        block_rams,
        dsps,
        msps,
        latency,
        error_db,
    };
    Peer {
        project,
        settings,
        figures,
    }
}

pub const STREAMING: Peer = peer(
    "dblclockfft",
    "`-i -f 1024 -n 16 -m 16 -c 1 -k 1 -p 24`",
    [5439, 16, 24, 1096],
    112.6,
    -48.0,
);
pub const TWO_SAMPLES: Peer = peer(
    "dblclockfft",
    "`-i -f 1024 -2 -n 16 -m 16 -c 1 -p 48`: two samples a clock, on an 85F",
    [10670, 25, 48, 586],
    228.8,
    -48.2,
);
pub const UNORDERED: Peer = peer(
    "r22sdf",
    "1024 points, delay lines in RAM, output bit-reversed (in order: 1024 more clocks)",
    [4998, 4, 20, 14],
    61.3,
    -43.1,
);
pub const BUTTERFLY: Peer = peer(
    "R2FFT",
    "1024 points, one butterfly, three buffers",
    [2004, 7, 3, 5225],
    14.0,
    -77.3,
);
pub const SHORT: Peer = peer("R2FFT", "128 points", [1945, 6, 3, 523], 17.7, -77.5);
pub const BURST: Peer = peer(
    "R2FFT",
    "128 points, on an iCE40UP5K with one buffer, so in bursts",
    [2105, 4, 5, 522],
    4.7,
    -77.5,
);

pub const ALL: [Peer; 10] = [
    STREAMING,
    peer(
        "dblclockfft",
        "`-i -f 1024 -n 16 -k 1 -p 24`: 22 bits out, on an 85F",
        [8187, 18, 76, 1096],
        67.9,
        -76.2,
    ),
    peer(
        "dblclockfft",
        "`-i -f 1024 -n 16 -m 16 -c 1 -k 3 -p 8`",
        [6062, 16, 8, 3286],
        37.8,
        -48.0,
    ),
    peer(
        "dblclockfft",
        "`-i -f 128 -n 16 -m 16 -c 1 -k 3 -p 5`",
        [4133, 4, 5, 526],
        38.1,
        -63.8,
    ),
    UNORDERED,
    TWO_SAMPLES,
    BUTTERFLY,
    SHORT,
    peer(
        "R2FFT",
        "128 points, on an iCE40UP5K",
        [2531, 12, 5, 523],
        7.0,
        -77.5,
    ),
    BURST,
];

/// With 600 subcarriers in use.
pub const STREAMING_LOADED: Figures = Figures {
    error_db: -64.7,
    ..STREAMING.figures
};
pub const BUTTERFLY_LOADED: Figures = Figures {
    error_db: -71.2,
    ..BUTTERFLY.figures
};
