//! The share of the traffic that is lost, as an amount and cut into regions by thresholds.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Fixed, Measure, PathsetFinder, Pathsets, System};
use crate::control::Control;
use crate::costs::kernel::FIX_WORK;
use crate::costs::routing::PATHSET_COMPONENT;
use crate::kernel::routing::{Router, Routing, Traffic};
use crate::kernel::sparse::failures_by_lane;
use crate::kernel::{LANES, Lanes, Scratch};
use crate::model::{Chance, likeliest_first};

/// A share meets a threshold if it exceeds it by at most this much of it, so that one of ten equal
/// demands is no more than 10%.
const TOLERANCE: f64 = 1e-9;

/// A traffic's routing, which is made when it is first needed, and the routers that are not in use.
struct Routers {
    traffic: Traffic,
    is_monotone: bool,
    routing: Mutex<Option<Arc<dyn Routing>>>,
    idle: Mutex<Vec<Box<dyn Router>>>,
}

impl Routers {
    /// None if `control` stops.
    fn take(&self, control: &Control) -> Option<Box<dyn Router>> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.or_else(|| {
            let mut routing = self.routing.lock().unwrap_or_else(PoisonError::into_inner);
            *routing = routing.take().or_else(|| self.traffic.routing(control));
            routing.clone().map(Routing::router)
        })
    }

    fn give_back(&self, router: Option<Box<dyn Router>>) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).extend(router);
    }
}

#[derive(Clone)]
pub struct ShareLost {
    routers: Arc<Routers>,
    /// The greatest share of each region but the last, tolerance included.
    limits: Vec<f64>,
    /// Without them, a state is routed only as far as its region needs.
    has_amounts: bool,
}

impl ShareLost {
    pub fn system(traffic: Traffic, thresholds: &[f64], has_amounts: bool) -> System {
        let (chances, is_monotone) = (traffic.model.chances[..].into(), traffic.is_monotone());
        let (routing, idle) = Default::default();
        let routers = Arc::new(Routers { traffic, is_monotone, routing, idle });
        let limits = thresholds.iter().map(|threshold| threshold * (1.0 + TOLERANCE)).collect();
        System { chances, measure: Arc::new(Self { routers, limits, has_amounts }) }
    }

    fn region_of(&self, share: f64) -> usize {
        self.limits.partition_point(|&limit| limit < share)
    }

    fn share(&self, router: &mut dyn Router, down: &[u32]) -> f64 {
        let suffice = |low, high| !self.has_amounts && self.region_of(low) == self.region_of(high);
        router.route(down, &[], &suffice)
    }
}

impl Measure for ShareLost {
    fn region_count(&self) -> usize {
        self.limits.len() + 1
    }

    fn is_monotone(&self) -> bool {
        self.routers.is_monotone
    }

    fn size(&self) -> usize {
        self.routers.traffic.model.links.len()
    }

    fn classify(&self, up: &mut [Lanes], lanes: Lanes, scratch: &mut Scratch, control: &Control) {
        scratch.regions.clear();
        scratch.regions.resize(self.region_count(), Lanes::NONE);
        scratch.amounts.resize(LANES, 0.0);
        let Some(mut router) = self.routers.take(control) else { return };
        let states = failures_by_lane(up, lanes);
        // Samplers and histories often put equal states side by side, and most often the intact one.
        let (mut last, mut intact) = (None, None);
        for lane in lanes.ones().take_while(|_| !control.stopped()) {
            let down = &states[lane as u32];
            let share = match last {
                _ if down.is_empty() => {
                    *intact.get_or_insert_with(|| self.share(&mut *router, down))
                }
                Some((before, share)) if before == down => share,
                _ => self.share(&mut *router, down),
            };
            scratch.regions[self.region_of(share)].set(lane, true);
            (scratch.amounts[lane], last) = (share, Some((down, share)));
        }
        let writing = FIX_WORK * (up.len() + states.items().len() + LANES) as u64;
        scratch.work += router.take_work() + writing;
        self.routers.give_back(Some(router));
    }

    fn has_amounts(&self) -> bool {
        self.has_amounts
    }

    fn at_threshold(&self, threshold: usize) -> Option<Arc<dyn Measure>> {
        Some(Arc::new(Self {
            limits: vec![self.limits[threshold]],
            has_amounts: false,
            ..self.clone()
        }))
    }

    fn at_amount(&self, amount: f64) -> Option<Arc<dyn Measure>> {
        Some(Arc::new(Self {
            limits: vec![amount * (1.0 + TOLERANCE)],
            has_amounts: false,
            ..self.clone()
        }))
    }

    fn pathsets(&self, chances: &[Chance]) -> Option<Arc<dyn Pathsets>> {
        Some(Arc::new(Carriers { measure: self.clone(), order: likeliest_first(chances) }))
    }

    fn traffic(&self) -> Option<&Traffic> {
        Some(&self.routers.traffic)
    }
}

/// A cell's pathset is the components that carry traffic. While they work, the others can neither
/// move a shortest path nor lower a flow. That needs no monotony.
struct Carriers {
    measure: ShareLost,
    /// The components that can fail, likeliest first.
    order: Vec<u32>,
}

impl Pathsets for Carriers {
    fn finder<'a>(&'a self, control: &'a Control) -> Box<dyn PathsetFinder + 'a> {
        let routers = &self.measure.routers;
        let is_fixed = vec![false; routers.traffic.model.chances.len()];
        let (router, down, pathset) = (routers.take(control), Vec::new(), Vec::new());
        Box::new(CarrierFinder { carriers: self, router, is_fixed, down, pathset, share: 0.0 })
    }
}

struct CarrierFinder<'a> {
    carriers: &'a Carriers,
    /// None if the work was stopped.
    router: Option<Box<dyn Router>>,
    is_fixed: Vec<bool>,
    down: Vec<u32>,
    pathset: Vec<u32>,
    share: f64,
}

impl PathsetFinder for CarrierFinder<'_> {
    fn find(&mut self, cell: Fixed, _: usize) -> (usize, &mut [u32], u64) {
        let Carriers { measure, order } = self.carriers;
        let Some(router) = &mut self.router else { return (0, &mut [], 0) };
        self.is_fixed.fill(false);
        self.down.clear();
        self.pathset.clear();
        for (working, failed) in cell {
            working.iter().chain([&failed]).for_each(|&c| self.is_fixed[c as usize] = true);
            self.down.push(failed);
        }
        self.down.sort_unstable();
        self.share = measure.share(&mut **router, &self.down);
        let region = measure.region_of(self.share);
        if measure.has_amounts || !measure.is_monotone() || region < measure.limits.len().max(1) {
            let links_of = &measure.routers.traffic.model.links_of;
            let carries = |&&c: &&u32| {
                !self.is_fixed[c as usize] && links_of[c].iter().any(|&link| router.carries(link))
            };
            self.pathset.extend(order.iter().filter(carries));
        }
        (region, &mut self.pathset, router.take_work() + PATHSET_COMPONENT * order.len() as u64)
    }

    fn amount(&self) -> f64 {
        self.share
    }
}

impl Drop for CarrierFinder<'_> {
    fn drop(&mut self) {
        self.carriers.measure.routers.give_back(self.router.take());
    }
}
