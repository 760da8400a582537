// SPDX-License-Identifier: GPL-2.0

//! The transmitters. Each fact names the function that it is from.
//! Documentation/hosts.md says which were run, and which only read.

use super::{Flaw, Formats, Kind, ModeNeeds, Transmitter, TwoLinks};
use crate::{abstractions::connector::ParallelFormat, datasheet::model::ms};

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
    only_clock_khz: None,
};

/// `rcar_du_crtc_mode_valid`, for a channel that has a colour management module.
const RCAR_DU: ModeNeeds = ModeNeeds {
    h_sync_and_back: 45,
    v_back: 3,
    ..ANY_MODE
};

const ORDINARY: Transmitter = Transmitter {
    name: "",
    compatibles: &[],
    kind: Kind::Lvds,
    least_lag: 0,
    is_prompt: false,
    flaw: None,
    formats: Formats::All,
    can_mirror: false,
    two_links: TwoLinks::Ports,
    needs: ANY_MODE,
};

/// Sorted by name. One that is missing is taken to be ordinary.
pub(crate) static TRANSMITTERS: &[Transmitter] = &[
    Transmitter {
        name: "fsl-ldb",
        compatibles: &[c"fsl,imx6sx-ldb", c"fsl,imx8mp-ldb", c"fsl,imx93-ldb"],
        // `fsl_ldb_atomic_enable`
        is_prompt: true,
        ..ORDINARY
    },
    Transmitter {
        name: "imx-ldb",
        compatibles: &[c"fsl,imx53-ldb", c"fsl,imx6q-ldb"],
        // `imx_ldb_encoder_enable`
        is_prompt: true,
        // `imx_ldb_probe`
        two_links: TwoLinks::LdbFlag,
        // `ipu_di_adjust_videomode`
        needs: ModeNeeds {
            h_alignment: 8,
            ..ANY_MODE
        },
        ..ORDINARY
    },
    Transmitter {
        name: "lt9211",
        compatibles: &[c"lontium,lt9211"],
        // `lt9211_atomic_enable`, and 200 ms more in the functions that it calls.
        least_lag: ms(20),
        flaw: Some(Flaw::SignalLate),
        ..ORDINARY
    },
    Transmitter {
        name: "lvds-codec",
        compatibles: &[c"lvds-encoder", c"thine,thc63lvdm83d"],
        kind: Kind::Encoder,
        ..ORDINARY
    },
    Transmitter {
        name: "mdp4",
        compatibles: &[c"qcom,mdp4"],
        // `mdp4_lcdc_encoder_mode_valid`, and the one row of the PLL's `freqtbl`.
        needs: ModeNeeds {
            only_clock_khz: Some(72_000),
            ..ANY_MODE
        },
        // `setup_phy` goes by the depth alone.
        formats: Formats::NoJeida24,
        ..ORDINARY
    },
    Transmitter {
        name: "mxsfb",
        compatibles: &[c"fsl,imx23-lcdif", c"fsl,imx28-lcdif", c"fsl,imx6sx-lcdif"],
        // `mxsfb_crtc_atomic_enable`
        kind: Kind::Parallel {
            default: ParallelFormat::Rgb888,
            past_encoders: false,
            gates_clock: false,
        },
        is_prompt: true,
        ..ORDINARY
    },
    Transmitter {
        name: "rcar-lvds",
        compatibles: &[
            c"renesas,r8a774c0-lvds",
            c"renesas,r8a77990-lvds",
            c"renesas,r8a77995-lvds",
        ],
        // `rcar_lvds_atomic_disable` leaves these running until the CRTC stops. Mainline's 6.1
        // does not yet, but Renesas's may.
        flaw: Some(Flaw::SignalOutsideVdd),
        // `rcar_lvds_get_lvds_mode`
        can_mirror: true,
        needs: RCAR_DU,
        ..ORDINARY
    },
    Transmitter {
        name: "rcar-lvds",
        compatibles: &[
            c"renesas,r8a7742-lvds",
            c"renesas,r8a7743-lvds",
            c"renesas,r8a7744-lvds",
            c"renesas,r8a774a1-lvds",
            c"renesas,r8a774b1-lvds",
            c"renesas,r8a774e1-lvds",
            c"renesas,r8a7790-lvds",
            c"renesas,r8a7791-lvds",
            c"renesas,r8a7793-lvds",
            c"renesas,r8a7795-lvds",
            c"renesas,r8a7796-lvds",
            c"renesas,r8a77961-lvds",
            c"renesas,r8a77965-lvds",
            c"renesas,r8a77970-lvds",
            c"renesas,r8a77980-lvds",
        ],
        // `rcar_lvds_enable`
        is_prompt: true,
        // `rcar_lvds_get_lvds_mode`
        can_mirror: true,
        needs: RCAR_DU,
        ..ORDINARY
    },
    Transmitter {
        name: "rockchip-lvds",
        compatibles: &[c"rockchip,px30-lvds", c"rockchip,rk3288-lvds"],
        // `rockchip_lvds_bind` clears the pointer that `rk3288_lvds_encoder_enable` calls through.
        flaw: Some(Flaw::NeverCalls((7, 3))),
        // `rockchip_lvds_bind`
        formats: Formats::ByDataMapping,
        two_links: TwoLinks::RockchipOutput,
        ..ORDINARY
    },
    Transmitter {
        name: "sn65dsi83",
        compatibles: &[c"ti,sn65dsi83", c"ti,sn65dsi84"],
        // `sn65dsi83_atomic_pre_enable`, between the enable pin and the PLL. What the DSI host
        // adds depends on the host, and on whether it was suspended.
        least_lag: ms(10),
        ..ORDINARY
    },
    Transmitter {
        name: "stm-lvds",
        compatibles: &[c"st,stm32mp25-lvds"],
        // `lvds_atomic_enable` and `lvds_atomic_disable`
        flaw: Some(Flaw::SignalOutsideVdd),
        // `lvds_config_data_mapping`
        formats: Formats::NoJeida18,
        ..ORDINARY
    },
    Transmitter {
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
        ..ORDINARY
    },
    Transmitter {
        name: "tc358764",
        compatibles: &[c"toshiba,tc358764"],
        // `tc358764_init`
        formats: Formats::OnlyVesa24,
        ..ORDINARY
    },
    Transmitter {
        name: "tc358775",
        compatibles: &[c"toshiba,tc358765", c"toshiba,tc358775"],
        // 30 ms each in the bridge's `pre_enable` and `enable`.
        least_lag: ms(60),
        flaw: Some(Flaw::SignalLate),
        ..ORDINARY
    },
    Transmitter {
        name: "vc4-dpi",
        compatibles: &[c"brcm,bcm2835-dpi"],
        // `vc4_dpi_encoder_enable` and `vc4_dpi_encoder_disable`
        kind: Kind::Parallel {
            default: ParallelFormat::Rgb666,
            past_encoders: true,
            gates_clock: true,
        },
        is_prompt: true,
        ..ORDINARY
    },
];
