//! A board's Verilog in Icarus, with its UART on a pseudo-terminal.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::AsRawFd;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lutwave::board::Design;
use lutwave::flow::Icarus;
use lutwave::hdl::board::protocol::BAUD;
use serial2::SerialPort;

use crate::support::Folder;

/// A board that has been quiet for this many bytes' time has nothing more to say, and is paused.
const QUIET_BYTES: usize = 4;

/// Both ends of a pseudo-terminal.
pub struct Cable {
    pub board_end: SerialPort,
    pub path: String,
    _host_end: SerialPort,
}

impl Cable {
    pub fn new() -> Self {
        let (mut board_end, host_end) = SerialPort::pair().unwrap();
        board_end.set_read_timeout(Duration::ZERO).unwrap();
        let link = std::fs::read_link(format!("/proc/self/fd/{}", host_end.as_raw_fd()));
        Self {
            board_end,
            path: link.unwrap().display().to_string(),
            _host_end: host_end,
        }
    }
}

/// What befalls one byte on its way, counted from the board's start.
#[derive(Clone, Copy, Debug)]
pub enum Noise {
    None,
    FlipsToBoard(usize),
    LosesToBoard(usize),
    FlipsToHost(usize),
    LosesToHost(usize),
}

impl Noise {
    fn on(self, to_board: bool, number: usize, byte: u8) -> Option<u8> {
        match (self, to_board) {
            (Self::FlipsToBoard(at), true) | (Self::FlipsToHost(at), false) if at == number => {
                Some(byte ^ 1)
            }
            (Self::LosesToBoard(at), true) | (Self::LosesToHost(at), false) if at == number => None,
            _ => Some(byte),
        }
    }
}

pub struct SimulatedBoard {
    pub port: String,
    running: Option<(Sender<()>, JoinHandle<()>)>,
}

impl SimulatedBoard {
    /// Returns once the self-test has reached its verdict. The design is for the iCEBreaker.
    pub fn start(design: &Design, verilog: &str, noise: Noise) -> Self {
        let mut simulation = Simulation::start(design, verilog);
        simulation.byte_time(None);
        let cable = Cable::new();
        let port = cable.path.clone();
        let (alive, dropped) = mpsc::channel();
        let thread = thread::spawn(move || {
            let is_wanted = || dropped.try_recv() == Err(TryRecvError::Empty);
            relay(&cable, &mut simulation, noise, is_wanted);
        });
        Self {
            port,
            running: Some((alive, thread)),
        }
    }
}

impl Drop for SimulatedBoard {
    fn drop(&mut self) {
        let (alive, thread) = self.running.take().unwrap();
        drop(alive);
        assert!(thread.join().is_ok() || thread::panicking());
    }
}

fn relay(cable: &Cable, simulation: &mut Simulation, noise: Noise, is_wanted: impl Fn() -> bool) {
    let (mut to_board, mut to_host, mut quiet) = (0.., 0.., 0);
    while is_wanted() {
        let mut byte = [0];
        let arrived = matches!(cable.board_end.read(&mut byte), Ok(1));
        if !arrived && quiet >= QUIET_BYTES {
            thread::sleep(Duration::from_millis(2));
            continue;
        }
        let input = arrived.then(|| noise.on(true, to_board.next().unwrap(), byte[0]));
        let output = simulation.byte_time(input.flatten());
        quiet = if arrived || !output.is_empty() {
            0
        } else {
            quiet + 1
        };
        let survivor = |byte| noise.on(false, to_host.next().unwrap(), byte);
        let output: Vec<u8> = output.into_iter().filter_map(survivor).collect();
        cable.board_end.write_all(&output).unwrap();
    }
}

struct Simulation {
    process: Child,
    _folder: Folder,
}

impl Simulation {
    fn start(design: &Design, verilog: &str) -> Self {
        let folder = Folder::new();
        folder.write("board.v", verilog);
        folder.write("adapter.v", include_str!("simulated_board.v"));
        let top = format!("-DTOP={}", design.top());
        let ratio = format!(
            "-DCLOCKS_PER_BIT={:?}",
            design.settings().clock.hz() / f64::from(BAUD)
        );
        Icarus::compile(
            folder.root(),
            "adapter",
            &[&top, &ratio, "adapter.v", "board.v"],
        )
        .unwrap();
        let mut command = Command::new("vvp");
        command
            .args(["-n", "compiled.vvp"])
            .current_dir(folder.root());
        Self {
            process: command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
            _folder: folder,
        }
    }

    /// Simulates the time of one byte, and returns what the board sent in it.
    fn byte_time(&mut self, input: Option<u8>) -> Vec<u8> {
        let request = input.map_or(-1, i32::from);
        writeln!(self.process.stdin.as_mut().unwrap(), "{request}").unwrap();
        let lines = BufReader::new(self.process.stdout.as_mut().unwrap()).lines();
        let heard = lines.map(Result::unwrap).take_while(|line| line != "done");
        heard.map(|line| line.parse().unwrap()).collect()
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        self.process.wait().unwrap();
    }
}
