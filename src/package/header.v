// The OFDM modulator @MODULE@, made by lutwave @VERSION@ from this spec. Do not edit it.
//
@SPEC@
//
@CLOCKS@
//
@PACKING@
//
// An output code is @SCALE@ times the waveform. @NAME@.md is the datasheet.
// For an iCE40, do not use Yosys 0.71: it can corrupt the tables. Hold aresetn low for 15 us
// after configuration there, because block RAM can read as zero at first.
//
// SPDX-License-Identifier: MIT
// Copyright (c) 2026 The lutwave authors
// The licence grants no rights in patents. The methods come from ES2702313, ES2395896, ES2749425,
// ES2361615 and ES2617324, which may have counterparts elsewhere.

// Waivers, which end with this file:
/* verilator lint_save */
// One file holds the core and all of its modules.
/* verilator lint_off DECLFILENAME */
// Words are cut and extended by assignment, to widths that follow from their value ranges.
/* verilator lint_off WIDTH */
// Every core has the same ports, and every block the same clock bundle, whatever it needs.
/* verilator lint_off UNUSED */
// An instance may have the name of one of its own ports.
/* verilator lint_off VARHIDDEN */

