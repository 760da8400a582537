// SPDX-License-Identifier: GPL-2.0

//! The transmitters. Each fact names the function that it is from.
//! Documentation/hosts.md says which were run, and which only read.

use super::entry::{Clock, DsiHost, Flaw, Formats, Kind, ModeNeeds, PixelSource, Quirks, TwoLinks};
use crate::{
    abstractions::connector::ParallelFormat,
    datasheet::timing::Range,
    time::{ms, Span},
};

/// The series of mainline whose drivers these facts hold for, where a series has the driver.
pub(super) const SERIES_READ: [(u32, u32); 8] = [
    (6, 1),
    (6, 6),
    (6, 12),
    (6, 18),
    (7, 0),
    (7, 1),
    (7, 2),
    (7, 3),
];

const ANY_MODE: ModeNeeds = ModeNeeds {
    h_sync_and_back: 0,
    v_back: 0,
    h_alignment: 1,
};

/// What an entry starts from: a transmitter that needs nothing special.
const ORDINARY: Quirks = Quirks {
    name: "",
    compatibles: &[],
    kind: Kind::Lvds,
    prepare_to_signal: Span::ZERO,
    signal_to_enable: Span::ZERO,
    lock_time: Span::ZERO,
    probe_stops_with: None,
    is_quick: false,
    flaw: None,
    formats: Formats::All,
    can_mirror: false,
    two_links: TwoLinks::Ports,
    needs_panel_lvds: false,
    needs: ANY_MODE,
    clock: Clock::Unknown,
    one_link_khz: Range::ANY,
    two_links_khz: Range::ANY,
};

const ENCODER: Quirks = Quirks {
    name: "lvds-codec",
    kind: Kind::Encoder,
    // `lvds_codec_probe`
    probe_stops_with: Some(c"powerdown-gpios"),
    ..ORDINARY
};

const FSL_LDB: Quirks = Quirks {
    name: "fsl-ldb",
    // `fsl_ldb_atomic_enable`
    is_quick: true,
    // `fsl_ldb_probe`
    two_links: TwoLinks::OrderedPorts,
    // `fsl_ldb_mode_valid`
    one_link_khz: Range::new(0, 80_000),
    two_links_khz: Range::new(0, 160_000),
    ..ORDINARY
};

const RCAR_LVDS: Quirks = Quirks {
    name: "rcar-lvds",
    // `rcar_lvds_enable`, which always drives four pairs.
    is_quick: true,
    formats: Formats::NoJeida18,
    // `rcar_lvds_get_lvds_mode`
    can_mirror: true,
    two_links: TwoLinks::Never,
    // `rcar_du_crtc_mode_valid`, for a channel that has a colour management module.
    needs: ModeNeeds {
        h_sync_and_back: 45,
        v_back: 3,
        ..ANY_MODE
    },
    // `rcar_lvds_mode_fixup`
    one_link_khz: Range::new(31_000, 148_500),
    ..ORDINARY
};

const SN65DSI83: Quirks = Quirks {
    name: "sn65dsi83",
    // `sn65dsi83_get_dsi_range`
    kind: Kind::DsiBridge {
        least_lanes: 1,
        lane_kbps: 1_000_000,
        // `sn65dsi83_atomic_pre_enable` writes 22 registers, at 29 clocks or more each.
        setup_clocks: 22 * 29,
    },
    // That function's sleep between the enable pin and the PLL.
    prepare_to_signal: ms(10),
    // Its sleeps after the PLL, that of `sn65dsi83_atomic_enable`, and five transfers.
    signal_to_enable: ms(18),
    // `sn65dsi83_probe`
    probe_stops_with: Some(c"enable-gpios"),
    // `sn65dsi83_mode_valid`, and `sn65dsi83_get_lvds_range` for each of two links.
    one_link_khz: Range::new(25_000, 154_000),
    two_links_khz: Range::new(50_000, 154_000),
    ..ORDINARY
};

pub(crate) static DSI_HOSTS: &[DsiHost] = &[
    DsiHost {
        compatibles: &[
            c"brcm,bcm2711-dsi1",
            c"brcm,bcm2835-dsi0",
            c"brcm,bcm2835-dsi1",
        ],
        // `vc4_dsi_bridge_mode_fixup`
        clock: Clock::DsiDivider(c"phy"),
        prepare_to_signal: Span::ZERO,
        lane_rate_property: None,
        aligns_front_porch: false,
    },
    DsiHost {
        compatibles: &[c"fsl,imx8mm-mipi-dsim", c"fsl,imx8mp-mipi-dsim"],
        // `samsung_dsim_enable_clock`. Its PLL is its own, and has fine steps.
        clock: Clock::Unknown,
        // `samsung_dsim_init_link`
        prepare_to_signal: ms(18),
        lane_rate_property: Some(c"samsung,burst-clock-frequency"),
        // `samsung_dsim_atomic_check`
        aligns_front_porch: true,
    },
];

/// Sorted by name. One that is missing is taken to be ordinary.
pub(crate) static TRANSMITTERS: &[Quirks] = &[
    Quirks {
        // Its "ldb" clock comes after the division by seven, so it tells nothing.
        compatibles: &[c"fsl,imx6sx-ldb"],
        ..FSL_LDB
    },
    Quirks {
        compatibles: &[c"fsl,imx8mp-ldb"],
        // `fsl_ldb_atomic_enable`, and the flags of "media_disp2_pix" in clk-imx8mp.c.
        clock: Clock::Serial(c"ldb", PixelSource::RetuningSibling),
        ..FSL_LDB
    },
    Quirks {
        compatibles: &[c"fsl,imx93-ldb"],
        // `fsl_ldb_atomic_enable`
        clock: Clock::Serial(c"ldb", PixelSource::Sibling),
        ..FSL_LDB
    },
    Quirks {
        name: "imx-ldb",
        compatibles: &[c"fsl,imx53-ldb", c"fsl,imx6q-ldb"],
        // `imx_ldb_encoder_enable`
        is_quick: true,
        // `imx_ldb_probe`
        formats: Formats::ByLdbChannel,
        two_links: TwoLinks::LdbFlag,
        // `imx_ldb_set_clock`. The second channel has "di1_pll".
        clock: Clock::Serial(c"di0_pll", PixelSource::DerivedOrHalved),
        // `imx_ldb_encoder_atomic_mode_set` complains beyond these.
        one_link_khz: Range::new(0, 85_000),
        two_links_khz: Range::new(0, 170_000),
        // `ipu_di_adjust_videomode`
        needs: ModeNeeds {
            h_alignment: 8,
            ..ANY_MODE
        },
        ..ORDINARY
    },
    Quirks {
        name: "lt9211",
        compatibles: &[c"lontium,lt9211"],
        // Its DSI input sets no limit that we know of, so it needs no `Kind::DsiBridge`.
        // The first sleep of `lt9211_atomic_enable`, which covers any model's wait already. The
        // functions that it calls sleep 200 ms more, so the signal is always late.
        prepare_to_signal: ms(20),
        // `lt9211_probe`
        probe_stops_with: Some(c"reset-gpios"),
        // `lt9211_parse_dt`
        two_links: TwoLinks::OrderedPorts,
        // `lt9211_mode_valid`
        one_link_khz: Range::new(25_000, 176_000),
        two_links_khz: Range::new(25_000, 176_000),
        ..ORDINARY
    },
    Quirks {
        compatibles: &[
            c"doestek,dtc34lm85am",
            c"idt,v103",
            c"onnn,fin3385",
            c"thine,thc63lvdm83d",
            c"ti,ds90c185",
            c"ti,ds90c187",
            c"ti,ds90cr285",
        ],
        // The datasheets of DS90CR285 and FIN1215. Inferred for the others, which are of that kind.
        lock_time: ms(10),
        ..ENCODER
    },
    Quirks {
        // TI's FlatLink chips are among these. SN65LVDS93A's datasheet has it lock in 6 us.
        compatibles: &[c"lvds-encoder"],
        ..ENCODER
    },
    Quirks {
        name: "mdp4",
        compatibles: &[c"qcom,mdp4"],
        // `mdp4_lcdc_encoder_mode_valid`, and the one row of the PLL's `freqtbl`.
        clock: Clock::Fixed(72_000_000),
        // `setup_phy` goes by the depth alone.
        formats: Formats::NoJeida24,
        two_links: TwoLinks::Never,
        ..ORDINARY
    },
    Quirks {
        name: "mxsfb",
        compatibles: &[c"fsl,imx23-lcdif", c"fsl,imx28-lcdif", c"fsl,imx6sx-lcdif"],
        // `mxsfb_crtc_atomic_enable`
        kind: Kind::Parallel {
            default: ParallelFormat::Rgb888,
            past_encoders: false,
            gates_clock: false,
        },
        is_quick: true,
        // `mxsfb_crtc_mode_set_nofb`
        clock: Clock::Pixel(c"pix"),
        ..ORDINARY
    },
    Quirks {
        compatibles: &[
            c"renesas,r8a774c0-lvds",
            c"renesas,r8a77990-lvds",
            c"renesas,r8a77995-lvds",
        ],
        // `rcar_lvds_atomic_disable` leaves these running until the CRTC stops. Mainline's 6.1
        // does not yet, but Renesas's may.
        flaw: Some(Flaw::SignalOutsideVdd),
        is_quick: false,
        // `rcar_lvds_parse_dt_companion`
        two_links: TwoLinks::OrderedPorts,
        // `rcar_lvds_mode_fixup`. These have a PLL of their own.
        one_link_khz: Range::new(5_000, 148_500),
        two_links_khz: Range::new(5_000, 148_500),
        ..RCAR_LVDS
    },
    Quirks {
        // Either of two channels of the display unit can feed these, each with its own clocks.
        compatibles: &[c"renesas,r8a7742-lvds", c"renesas,r8a7790-lvds"],
        ..RCAR_LVDS
    },
    Quirks {
        compatibles: &[
            c"renesas,r8a7743-lvds",
            c"renesas,r8a7744-lvds",
            c"renesas,r8a774a1-lvds",
            c"renesas,r8a774b1-lvds",
            c"renesas,r8a774e1-lvds",
            c"renesas,r8a7791-lvds",
            c"renesas,r8a7793-lvds",
            c"renesas,r8a7795-lvds",
            c"renesas,r8a7796-lvds",
            c"renesas,r8a77961-lvds",
            c"renesas,r8a77965-lvds",
            c"renesas,r8a77970-lvds",
            c"renesas,r8a77980-lvds",
        ],
        // `rcar_du_escr_divider`
        clock: Clock::NearestFraction([c"du.0", c"dclkin.0"]),
        ..RCAR_LVDS
    },
    Quirks {
        name: "rockchip-lvds",
        compatibles: &[c"rockchip,px30-lvds", c"rockchip,rk3288-lvds"],
        // `rockchip_lvds_bind` clears the pointer that `rk3288_lvds_encoder_enable` calls through.
        flaw: Some(Flaw::NeverCalls((7, 3))),
        // `rockchip_lvds_bind`
        formats: Formats::ByDataMapping,
        two_links: TwoLinks::RockchipOutput,
        // `vop_crtc_atomic_enable`
        clock: Clock::Pixel(c"dclk_vop"),
        ..ORDINARY
    },
    Quirks {
        compatibles: &[c"ti,sn65dsi83"],
        two_links: TwoLinks::Never,
        ..SN65DSI83
    },
    Quirks {
        compatibles: &[c"ti,sn65dsi84"],
        // `sn65dsi83_parse_dt`
        two_links: TwoLinks::OrderedPorts,
        ..SN65DSI83
    },
    Quirks {
        name: "stm-lvds",
        compatibles: &[c"st,stm32mp25-lvds"],
        // `lvds_atomic_enable` and `lvds_atomic_disable`
        flaw: Some(Flaw::SignalOutsideVdd),
        // `lvds_config_data_mapping`
        formats: Formats::NoJeida18,
        // `lvds_probe`
        two_links: TwoLinks::OrderedPorts,
        ..ORDINARY
    },
    Quirks {
        name: "sun4i",
        compatibles: &[
            c"allwinner,sun4i-a10-tcon",
            c"allwinner,sun6i-a31-tcon",
            c"allwinner,sun6i-a31s-tcon",
            c"allwinner,sun7i-a20-tcon",
            c"allwinner,sun7i-a20-tcon0",
            c"allwinner,sun8i-a23-tcon",
            c"allwinner,sun8i-a33-tcon",
            c"allwinner,sun8i-a83t-tcon-lcd",
            c"allwinner,sun9i-a80-tcon-lcd",
            c"allwinner,sun20i-d1-tcon-lcd",
        ],
        // `sun4i_crtc_atomic_enable` comes before `sun4i_lvds_encoder_enable`.
        flaw: Some(Flaw::SignalOutsideVdd),
        // `sun4i_tcon0_mode_set_lvds` sets the depth, and never the order.
        formats: Formats::NoJeida24,
        two_links: TwoLinks::Never,
        clock: Clock::Serial(c"tcon-ch0", PixelSource::Derived),
        // `sun4i_tcon_bind`
        needs_panel_lvds: true,
        ..ORDINARY
    },
    Quirks {
        name: "tc358764",
        compatibles: &[c"toshiba,tc358764"],
        // `tc358764_init`
        formats: Formats::OnlyVesa24,
        two_links: TwoLinks::Never,
        ..ORDINARY
    },
    Quirks {
        name: "tc358775",
        compatibles: &[c"toshiba,tc358765", c"toshiba,tc358775"],
        // 30 ms each in the bridge's `pre_enable` and `enable`.
        prepare_to_signal: ms(60),
        // `tc_probe`
        probe_stops_with: Some(c"reset-gpios"),
        // Its `enable` divides the DSI clock by 3 for one link, whatever the number of lanes.
        kind: Kind::DsiBridge {
            least_lanes: 4,
            lane_kbps: u32::MAX,
            setup_clocks: 0,
        },
        // `tc_mode_valid`
        one_link_khz: Range::new(0, 135_000),
        two_links_khz: Range::new(0, 270_000),
        ..ORDINARY
    },
    Quirks {
        name: "vc4-dpi",
        compatibles: &[c"brcm,bcm2835-dpi"],
        // `vc4_dpi_encoder_enable` and `vc4_dpi_encoder_disable`
        kind: Kind::Parallel {
            default: ParallelFormat::Rgb666,
            past_encoders: true,
            gates_clock: true,
        },
        is_quick: true,
        clock: Clock::Pixel(c"pixel"),
        ..ORDINARY
    },
];
