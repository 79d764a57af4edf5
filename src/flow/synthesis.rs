//! Yosys: Verilog to a netlist, for nextpnr or for a simulator.

use std::fs;

use anyhow::{Context, Result};

use super::{Family, Flow};

/// What synthesis leaves for nextpnr.
pub(super) const DESIGN: &str = "design.json";

impl Flow<'_> {
    /// Runs Yosys commands in the folder, and returns the warnings. The log goes to `yosys.log`.
    pub fn yosys(&self, script: &str) -> Result<String> {
        // Yosys only warns of this when it has misread a multiplier's registers and dropped it.
        let fatal = "Driver-driver conflict";
        self.run(
            "yosys",
            &["-q", "-l", "yosys.log", "-e", fatal, "-p", script],
        )
    }

    /// Maps the module `top` of `sources` onto the device's cells. The top's wires that are
    /// named in `probes` keep their names, for a simulation of the netlist to watch.
    pub fn synthesise(&self, top: &str, sources: &[&str], probes: &[&str]) -> Result<()> {
        let synthesis = match self.device.family {
            Family::Ecp5 => "synth_ecp5",
            Family::Ice40 => "synth_ice40 -dsp",
        };
        let mut script = vec![format!("read_verilog {}", sources.join(" "))];
        let keep = |wire| format!("setattr -set keep 1 {top}/w:{wire}");
        script.extend(probes.iter().map(keep));
        script.push(format!("{synthesis} -top {top} -json {DESIGN}"));
        self.yosys(&script.join("; ")).map(drop)
    }

    /// Synthesises the core in `<name>.v` with a register on every port, so that neither the
    /// number of pins nor their delay enters what [`Flow::route`] measures.
    pub fn synthesise_between_registers(&self, name: &str) -> Result<()> {
        let source = self.folder.join(format!("{name}.v"));
        let core = fs::read_to_string(&source)
            .with_context(|| format!("cannot read {}", source.display()))?;
        let harness = include_str!("harness.v")
            .replace(
                "`USER_BITS",
                &port_bits(&core, "s_axis_tuser").unwrap_or(32).to_string(),
            )
            .replace(
                "`LANES",
                &port_bits(&core, "m_axis_tuser").unwrap_or(1).to_string(),
            )
            .replace("`CORE", name);
        let path = self.folder.join("harness-top.v");
        fs::write(&path, harness).with_context(|| format!("cannot write {}", path.display()))?;
        self.synthesise(
            "lutwave$harness",
            &["harness-top.v", &format!("{name}.v")],
            &[],
        )
    }

    /// Writes the iCE40 cells that [`Flow::synthesise`] made as Verilog, with their simulation
    /// models, and returns the files for [`Icarus::compile`](super::Icarus::compile).
    pub fn ice40_netlist(&self) -> Result<[&'static str; 3]> {
        let [options, netlist, cells] = ["cell-options.v", "cell-netlist.v", "cell-models.v"];
        // Icarus does not read default values on ports.
        fs::write(
            self.folder.join(options),
            "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n",
        )?;
        // Memory that the netlist leaves undefined is zero on the chip.
        self.yosys(&format!(
            "read_json {DESIGN}; setundef -zero -params; write_verilog -noattr {netlist}; \
             write_file {cells} +/ice40/cells_sim.v"
        ))?;
        Ok([options, netlist, cells])
    }

    /// Writes `<name>.v` again as Yosys understands it, before any mapping to a device, and
    /// returns the file's name.
    pub fn generic_netlist(&self, name: &str) -> Result<&'static str> {
        let netlist = "generic-netlist.v";
        self.yosys(&format!(
            "read_verilog {name}.v; prep -flatten -top {name}; setundef -zero -params; \
             write_verilog -noattr {netlist}"
        ))?;
        Ok(netlist)
    }
}

/// The width of a port of the file's first module, where it is declared with a range.
fn port_bits(verilog: &str, port: &str) -> Option<usize> {
    let mut lines = verilog.lines().map(str::trim);
    let declares =
        |line: &&str| !line.starts_with("//") && line.trim_end_matches([',', ';']).ends_with(port);
    let (_, range) = lines.find(declares)?.split_once('[')?;
    Some(range.split_once(':')?.0.parse::<usize>().ok()? + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ports_width_comes_from_its_declaration() {
        let verilog = "// see [7:0] s_axis_tuser\nmodule tx (\n    input wire [63:0] s_axis_tuser,\n    \
                       output wire m_axis_tuser\n);";
        assert_eq!(port_bits(verilog, "s_axis_tuser"), Some(64));
        assert_eq!(port_bits(verilog, "m_axis_tuser"), None);
    }
}
