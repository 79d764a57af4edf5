fn main() -> anyhow::Result<()> {
    println!("cargo::rerun-if-changed=radio.toml");
    let plan = lutwave::load_plan("radio.toml")?;
    lutwave::Package::new(&plan)?.write(std::env::var("OUT_DIR")?)?;
    println!("cargo::rustc-env=RADIO_LATENCY={}", plan.facts().latency);
    Ok(())
}
