// SPDX-License-Identifier: GPL-2.0

//! The sequencer's deadlines, and its rules under random calls, delays and failures.

use super::simulation::{Simulated, Simulation};
use crate::{
    abstractions::clock::Micros,
    config::{self, Lags},
    datasheet::{model::Sequence, models::MODELS},
    power::sequencer::{Board, Gaps, Line, Sequencer},
};
use kernel::prelude::*;

const MS: Micros = 1000;

fn sequence(name: &str) -> &'static Sequence {
    &config::electrical(MODELS.iter().find(|model| model.name == name)).sequence
}

fn world(name: &str, lags: Lags, pwm_to_light: u32) -> Simulation {
    let gaps = Gaps {
        pwm_to_light,
        ..Gaps::default()
    };
    Simulation::new(sequence(name), lags, Some(gaps))
}

/// Returns the time from VDD to light, and from dark to VDD off.
fn cycle(world: &Simulation, power: &mut Simulated<'_>) -> Result<(Micros, Micros)> {
    world.prepare(power)?;
    world.enable(power)?;
    let up = world.light.changed_at.get() - world.vdd.changed_at.get();
    world.disable(power);
    world.unprepare(power);
    Ok((
        up,
        world.vdd.changed_at.get() - world.light.changed_at.get(),
    ))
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
    fn time(&mut self, most_ms: u32) -> u32 {
        self.below(2) * self.below(most_ms * 1000)
    }
}

/// Returns the first rule that a run from `seed` breaks.
fn random_run(seed: u32) -> Option<&'static str> {
    let mut random = Random(seed.wrapping_mul(0x9e37_79b9) | 1);
    let model = MODELS.get(random.below(MODELS.len() as u32 + 1) as usize);
    let gaps = Gaps {
        pwm_to_light: random.time(180),
        dark_to_pwm_off: random.time(30),
        pwm_latency: 0,
    };
    let lags = Lags {
        vdd_startup: random.time(30),
        vled_startup: random.time(30),
        ..Lags::default()
    };
    let gaps = (random.below(4) > 0).then_some(gaps);
    let world = Simulation::new(&config::electrical(model).sequence, lags, gaps);

    let mut power = world.sequencer();
    for _ in 0..100 {
        world.pass(random.time(600).into());
        world.stall.set(random.time(50).into());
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
                let _ = (&world).switch(Line::Vdd, world.vdd.changed_at.get() > 0);
                world.failures.set(0);
                let _ = (&world).switch(Line::Vdd, false);
                power = world.sequencer();
                world.pass(1100 * MS);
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
            ("B101XTN01.1", 210 * MS, 200 * MS),
            ("B101EVN02.0", 210 * MS, 200 * MS),
            ("B116XW03", 210 * MS, 200 * MS),
            ("B133XW02", 215 * MS, 200 * MS + 500),
            ("B140XW02", 240 * MS, 220 * MS),
            ("B141EW02", 210 * MS, 200 * MS),
            ("unknown", 315 * MS, 300 * MS + 500),
        ] {
            let world = world(name, Lags::default(), 10_000);
            let times = cycle(&world, &mut world.sequencer())?;
            assert_eq!(times, (up, down));
            assert!(world.broken.get().is_none());
        }
        Ok(())
    }

    #[test]
    fn only_the_rest_of_the_off_time_is_waited() -> Result {
        let world = world("B101XTN01.1", Lags::default(), 0);
        let mut power = world.sequencer();
        for (idle, off_for) in [(0, 510 * MS), (300 * MS, 510 * MS), (900 * MS, 900 * MS)] {
            cycle(&world, &mut power)?;
            let off = world.vdd.changed_at.get();
            world.pass(idle);
            world.prepare(&mut power)?;
            assert_eq!(world.vdd.changed_at.get() - off, off_for);
        }
        Ok(())
    }

    #[test]
    fn a_slow_rail_is_waited_for_once() -> Result {
        // T2, 5 ms, counts from when the rail is up, and that is never sooner than 10 ms.
        for (startup, ready) in [(0, 15 * MS), (6_000, 15 * MS), (25_000, 30 * MS)] {
            let lags = Lags {
                vdd_startup: startup,
                ..Lags::default()
            };
            let world = world("B133XW02", lags, 0);
            world.stall.set(40 * MS);
            let mut power = world.sequencer();
            world.prepare(&mut power)?;
            assert_eq!(world.now.get() - world.vdd.changed_at.get(), ready);
        }
        Ok(())
    }

    #[test]
    fn each_upper_limit_is_hurried_and_judged_to_the_microsecond() -> Result {
        for (late, missed) in [(0, 0), (1, 2)] {
            let world = world("B101XTN01.1", Lags::default(), 0);
            let (mut power, report) = (world.sequencer(), (late > 0).then_some(50_001));
            power.prepare()?;
            assert!(world.is_hurried.get());
            world.pass(40 * MS + late);
            world.enable(&mut power)?;
            assert_eq!(
                (world.is_hurried.get(), world.reported.take()),
                (false, report)
            );
            power.disable();
            assert!(world.is_hurried.get());
            world.pass(50 * MS + late);
            power.unprepare();
            assert_eq!(
                (world.is_hurried.get(), world.reported.take()),
                (false, report)
            );
            assert_eq!(power.missed_limits(), missed);
        }
        Ok(())
    }

    #[test]
    fn the_light_counts_from_the_signal_though_enable_comes_late() -> Result {
        let world = world("B101XTN01.1", Lags::default(), 0);
        let mut power = world.sequencer();
        power.prepare()?;
        let signal = world.now.get();
        power.note_signal();
        world.pass(5 * MS);
        power.enable()?;
        assert_eq!(world.light.changed_at.get() - signal, 200 * MS);
        Ok(())
    }

    #[test]
    fn the_simulation_notices_a_hasty_sequence() -> Result {
        let world = world("B133XW02", Lags::default(), 0);
        let mut power = Sequencer::new(&world, *sequence("B141EW02"), Lags::default());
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
