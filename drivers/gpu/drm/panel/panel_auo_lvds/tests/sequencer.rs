// SPDX-License-Identifier: GPL-2.0

//! The sequencer's deadlines, and its rules under random calls, delays and failures.

use super::simulation::{Simulated, Simulation};
use crate::{
    config::BoardDelays,
    datasheet::{self, models::MODELS, sequence::Sequence},
    power::{
        board::{BacklightDelays, Board, Line},
        edid_pulse::EdidPulse,
        sequencer::{Sequencer, State},
    },
    time::{ms, us, Instant, Span},
};
use kernel::prelude::*;

fn sequence(name: &str) -> &'static Sequence {
    &datasheet::electrical(MODELS.iter().find(|model| model.name == name)).sequence
}

fn world(name: &str, delays: BoardDelays, pwm_to_light: Span) -> Simulation {
    let backlight = BacklightDelays {
        pwm_to_light,
        ..BacklightDelays::default()
    };
    Simulation::new(sequence(name), delays, Some(backlight))
}

/// The signal is due from 10 to 50 ms after VDD, and the off time is 510 ms.
fn b101(delays: BoardDelays) -> Simulation {
    world("B101XTN01.1", delays, Span::ZERO)
}

/// Returns the time from VDD to light, and from dark to VDD off.
fn cycle(world: &Simulation, power: &mut Simulated<'_>) -> Result<(Span, Span)> {
    world.prepare(power)?;
    world.enable(power)?;
    let up = world
        .light
        .changed_at
        .get()
        .since(world.vdd.changed_at.get());
    world.disable(power);
    world.unprepare(power);
    let down = world
        .vdd
        .changed_at
        .get()
        .since(world.light.changed_at.get());
    Ok((up, down))
}

/// Xorshift.
struct Random(u32);

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0 % bound
    }

    /// Returns no time at all as often as some.
    fn time(&mut self, most_ms: u32) -> Span {
        us(self.below(2) * self.below(most_ms * 1000))
    }
}

/// Returns the first rule that a run from `seed` breaks.
fn random_run(seed: u32) -> Option<&'static str> {
    let mut random = Random(seed.wrapping_mul(0x9e37_79b9) | 1);
    let model = MODELS.get(random.below(MODELS.len() as u32 + 1) as usize);
    let backlight = BacklightDelays {
        pwm_to_light: random.time(180),
        dark_to_pwm_off: random.time(30),
        pwm_latency: Span::ZERO,
    };
    let delays = BoardDelays {
        vdd_startup: random.time(30),
        vled_startup: random.time(30),
        ..BoardDelays::default()
    };
    let backlight = (random.below(4) > 0).then_some(backlight);
    let world = Simulation::new(&datasheet::electrical(model).sequence, delays, backlight);

    let mut power = world.sequencer();
    for _ in 0..100 {
        world.pass(random.time(600));
        world.stall.set(random.time(50));
        // Never three in a row: a line that cannot be switched off at all is beyond any driver.
        world
            .failures
            .set(random.below(2) * (random.below(256) & 0b1101_1011));
        match random.below(9) {
            0 | 1 => drop(world.prepare(&mut power)),
            2..=4 => drop(world.enable(&mut power)),
            5 | 6 => world.disable(&mut power),
            7 => world.unprepare(&mut power),
            _ => {
                drop(power);
                // The next driver knows nothing of this one, and may switch VDD on at once.
                let _ = (&world).switch(Line::Vdd, world.vdd.changed_at.get() > Instant::BOOT);
                world.failures.set(0);
                let _ = (&world).switch(Line::Vdd, false);
                power = world.sequencer();
                world.pass(ms(1100));
            }
        }
    }
    world.failures.set(0);
    world.require(
        cycle(&world, &mut power).is_ok(),
        "no light once the faults are gone",
    );
    drop(power);
    world.broken.get()
}

#[kunit_tests(panel_auo_lvds_sequencer)]
mod suite {
    use super::*;

    #[test]
    fn each_panel_takes_its_shortest_legal_time() -> Result {
        for (name, up, down) in [
            ("B101XTN01.1", ms(210), ms(200)),
            ("B101EVN02.0", ms(210), ms(200)),
            ("B116XW03", ms(210), ms(200)),
            ("B133XW02", ms(215), ms(200) + us(500)),
            ("B140XW02", ms(240), ms(220)),
            ("B141EW02", ms(210), ms(200)),
            ("unknown", ms(315), ms(300) + us(500)),
        ] {
            let world = world(name, BoardDelays::default(), ms(10));
            let times = cycle(&world, &mut world.sequencer())?;
            assert_eq!(times, (up, down));
            assert!(world.broken.get().is_none());
        }
        Ok(())
    }

    #[test]
    fn only_the_rest_of_the_off_time_is_waited() -> Result {
        let world = b101(BoardDelays::default());
        let mut power = world.sequencer();
        for (idle, off_for) in [(ms(0), ms(510)), (ms(300), ms(510)), (ms(900), ms(900))] {
            cycle(&world, &mut power)?;
            let off = world.vdd.changed_at.get();
            world.pass(idle);
            world.prepare(&mut power)?;
            assert_eq!(world.vdd.changed_at.get().since(off), off_for);
        }
        Ok(())
    }

    #[test]
    fn a_slow_rail_is_waited_for_once() -> Result {
        // T2, 5 ms, counts from when the rail is up, and that is never sooner than 10 ms.
        for (startup, ready) in [(ms(0), ms(15)), (ms(6), ms(15)), (ms(25), ms(30))] {
            let delays = BoardDelays {
                vdd_startup: startup,
                ..BoardDelays::default()
            };
            let world = world("B133XW02", delays, Span::ZERO);
            world.stall.set(ms(40));
            let mut power = world.sequencer();
            world.prepare(&mut power)?;
            assert_eq!(world.now.get().since(world.vdd.changed_at.get()), ready);
        }
        Ok(())
    }

    #[test]
    fn each_upper_limit_has_priority_and_is_checked_to_the_microsecond() -> Result {
        for (late, missed) in [(0, 0), (1, 2)] {
            let world = b101(BoardDelays::default());
            let (mut power, report) = (world.sequencer(), (late > 0).then_some(us(50_001)));
            power.prepare()?;
            assert!(world.is_real_time.get());
            world.pass(ms(40) + us(late));
            world.enable(&mut power)?;
            assert_eq!(
                (world.is_real_time.get(), world.reported.take()),
                (false, report)
            );
            power.disable();
            assert!(world.is_real_time.get());
            world.pass(ms(50) + us(late));
            power.unprepare();
            assert_eq!(
                (world.is_real_time.get(), world.reported.take()),
                (false, report)
            );
            assert_eq!(power.history().missed_limits, missed);
        }
        Ok(())
    }

    #[test]
    fn the_light_counts_from_the_signal_though_enable_comes_late() -> Result {
        let world = b101(BoardDelays::default());
        let mut power = world.sequencer();
        power.prepare()?;
        let signal = world.now.get();
        power.note_signal();
        world.pass(ms(5));
        power.enable()?;
        assert_eq!(world.light.changed_at.get().since(signal), ms(200));
        Ok(())
    }

    #[test]
    fn the_light_waits_for_a_transmitter_that_locks_late() -> Result {
        let world = b101(BoardDelays {
            lock_time: ms(10),
            ..BoardDelays::default()
        });
        assert_eq!(cycle(&world, &mut world.sequencer())?.0, ms(220));
        Ok(())
    }

    #[test]
    fn a_prepare_that_wakes_late_starts_again_but_only_twice() -> Result {
        // Of the 50 ms, 10 are the wait and 10 the transmitter's.
        for (lateness, times, rises) in [
            (ms(30), 1, 1),
            (us(30_001), 1, 2),
            (ms(60), 2, 3),
            (ms(60), 9, 3),
        ] {
            let world = b101(BoardDelays::default());
            world.late_wake_ups.set((lateness, times));
            let mut power = world.sequencer();
            world.prepare(&mut power)?;
            world.enable(&mut power)?;
            assert_eq!(world.vdd.rises.get(), rises);
            assert_eq!(power.history().missed_limits, u32::from(times > 2));
            assert!(world.broken.get().is_none());
        }
        Ok(())
    }

    #[test]
    fn a_prompt_display_carries_on_from_the_edids_pulse() -> Result {
        for (display_comes_after, rises) in [(ms(30), 1), (ms(31), 2)] {
            let world = b101(BoardDelays {
                is_quick: true,
                ..BoardDelays::default()
            });
            let mut power = world.sequencer();
            EdidPulse::start(&mut power)?;
            assert_eq!(world.now.get().since(world.vdd.changed_at.get()), ms(10));
            assert!(!world.is_real_time.get());

            let mut pulse = EdidPulse::offer_to_display(&mut power);
            assert_eq!(pulse.deadline(), Some(world.vdd.changed_at.get() + ms(40)));
            world.pass(display_comes_after);
            world.prepare(&mut power)?;
            pulse.end(&mut power);
            world.enable(&mut power)?;
            assert_eq!(world.vdd.rises.get(), rises);
            assert!(world.broken.get().is_none());
        }
        Ok(())
    }

    #[test]
    fn the_edids_pulse_ends_without_a_display_or_before_a_slow_transmitter() -> Result {
        for is_quick in [true, false] {
            let world = b101(BoardDelays {
                is_quick,
                ..BoardDelays::default()
            });
            let mut power = world.sequencer();
            EdidPulse::start(&mut power)?;
            let mut pulse = EdidPulse::offer_to_display(&mut power);
            assert_eq!(
                (world.vdd.is_on.get(), pulse.deadline().is_some()),
                (is_quick, is_quick)
            );
            pulse.end(&mut power);
            assert!(!world.vdd.is_on.get());
            cycle(&world, &mut power)?;
            assert!(world.broken.get().is_none());
        }
        Ok(())
    }

    #[test]
    fn a_held_vdd_rises_once_and_falls_only_at_the_end() -> Result {
        let world = b101(BoardDelays {
            holds_vdd: true,
            ..BoardDelays::default()
        });
        world.late_wake_ups.set((ms(60), 1));
        let mut power = world.sequencer();
        power.hold_vdd_if_needed();
        for _ in 0..2 {
            assert!(world.vdd.is_on.get());
            world.pass(ms(1000));
            world.prepare(&mut power)?;
            assert!(!world.is_real_time.get());
            world.enable(&mut power)?;
            world.disable(&mut power);
            power.unprepare();
        }
        assert_eq!(
            (world.vdd.rises.get(), power.history().missed_limits),
            (1, 0)
        );
        drop(power);
        assert!(!world.vdd.is_on.get() && world.broken.get().is_none());
        Ok(())
    }

    #[test]
    fn the_bootloaders_picture_stays_until_the_display_blanks_it() -> Result {
        let world = b101(BoardDelays::default());
        let mut power = world.after_a_bootloader(State::Lit);
        world.prepare(&mut power)?;
        power.go_dark_if_unused();
        world.enable(&mut power)?;
        for wire in [&world.vdd, &world.vled, &world.pwm, &world.light] {
            assert_eq!(wire.changed_at.get(), Instant::BOOT);
        }
        world.disable(&mut power);
        world.unprepare(&mut power);
        assert!(world.broken.get().is_none());
        Ok(())
    }

    #[test]
    fn the_bootloaders_light_goes_off_if_no_display_wants_it() {
        let world = b101(BoardDelays::default());
        let mut power = world.after_a_bootloader(State::Lit);
        power.go_dark_if_unused();
        assert!(world.vdd.is_on.get() && !world.light.is_on.get());
    }

    #[test]
    fn a_vdd_that_is_found_on_may_have_risen_just_now() -> Result {
        let world = b101(BoardDelays::default());
        let mut power = world.after_a_bootloader(State::Powered);
        let found_at = world.now.get();
        power.prepare()?;
        assert_eq!(
            (world.now.get().since(found_at), world.vdd.rises.get()),
            (ms(10), 0)
        );
        Ok(())
    }

    #[test]
    fn the_simulation_notices_a_hasty_sequence() -> Result {
        let world = world("B133XW02", BoardDelays::default(), Span::ZERO);
        let mut power = Sequencer::new(&world, *sequence("B141EW02"), BoardDelays::default());
        cycle(&world, &mut power)?;
        assert_eq!(world.broken.get(), Some("VDD to signal"));
        Ok(())
    }

    #[test]
    fn random_calls_delays_and_failures_break_no_rule() {
        for seed in 0..2000 {
            let broken = random_run(seed);
            if let Some(rule) = broken {
                pr_err!("seed {} breaks: {}\n", seed, rule);
            }
            assert!(broken.is_none());
        }
    }
}
