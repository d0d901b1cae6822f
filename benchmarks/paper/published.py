"""The noise tables of Olshanskii and von Wahl, "Stability of instantaneous pressures in an Eulerian
finite element method for moving boundary flow problems": each column's scheme, and its published figures.
"""

import math
from dataclasses import dataclass

from benchmarks.paper.oscillation import BAND, GLOBAL, SQUARE_BAND, SQUARE_GLOBAL, Scheme


@dataclass(frozen=True)
class Column:
    label: str
    scheme: Scheme
    # One figure for each time step, longest first. None where the scheme does not apply.
    max: tuple[float | None, ...] = ()
    mean: tuple[float | None, ...] = ()
    is_reliable: bool = True


@dataclass(frozen=True)
class NoiseTable:
    title: str
    columns: list[Column]
    remark: str = ""


def band(
    label: str, largest: tuple[float | None, ...], mean: tuple[float | None, ...], **flags: str | float
) -> Column:
    return Column(label, BAND | flags, largest, mean)


def plain_band(label: str) -> Column:
    return band(label, (0.17018, 0.27549, 1.17637), (0.04400, 0.06265, 0.06584))


def plain_global(label: str) -> Column:
    return Column(label, GLOBAL, (0.01311, 0.02047, 0.02555), (0.00401, 0.00532, 0.00542))


def square_band(label: str) -> Column:
    return Column(label, SQUARE_BAND, (0.24235, 1.71026, 4.46424))


def square_global(label: str) -> Column:
    return Column(label, SQUARE_GLOBAL, (0.04710, 0.09772, 0.10378))


# fmt: off
TABLES = {
    "viscosity": NoiseTable("Cylinder, narrow band: viscosity", [
        band("ν = 1", (0.01015, 0.01486, 0.01785), (0.00349, 0.00503, 0.00481), nu=1),
        band("ν = 0.1", (0.02809, 0.03028, 0.06778), (0.01026, 0.00771, 0.00609), nu=0.1),
        plain_band("ν = 0.01"),
    ]),
    "grad-div": NoiseTable("Cylinder, narrow band: grad-div", [
        band("γ_gd = 0.01", (0.12924, 0.27148, 0.60189), (0.03541, 0.05519, 0.05194), grad_div=0.01),
        band("γ_gd = 0.1", (0.10110, 0.21489, 0.41119), (0.02852, 0.04332, 0.04702), grad_div=0.1),
        band("γ_gd = 1", (0.08216, 0.21576, 0.57972), (0.02553, 0.03451, 0.03522), grad_div=1),
    ]),
    "penalties": NoiseTable("Cylinder, narrow band: weaker ghost penalties", [
        band("γ_p = 0.01", (0.17273, 0.37452, 0.62735), (0.04391, 0.06733, 0.05895), gamma_p=0.01),
        band("γ_u = 0.01", (0.05249, 0.10630, 0.26992), (0.01524, 0.01910, 0.02452), gamma_u=0.01),
        band("γ_u = γ_p = 0.01", (0.06037, 0.09852, 0.19471), (0.01956, 0.01946, 0.02186),
             gamma_u=0.01, gamma_p=0.01),
    ]),
    "combined": NoiseTable("Cylinder, narrow band: γ_u = 0.01 together with γ_gd = 0.1", [
        band("γ_p = 0.1", (0.04648, 0.08134, 0.12923), (0.01359, 0.01655, 0.01995),
             gamma_u=0.01, grad_div=0.1),
        band("γ_p = 0.01", (0.03932, 0.07915, 0.15431), (0.01456, 0.01822, 0.02339),
             gamma_u=0.01, gamma_p=0.01, grad_div=0.1),
    ]),
    "geometry": NoiseTable("Cylinder, narrow band: geometry, with P2–P1", [
        plain_band("Isoparametric"),
        band("Linear", (0.16026, 0.31770, 1.16602), (0.04326, 0.07258, 0.06816), geometry="linear"),
        band("Subdivided once", (0.16194, 0.32314, 1.17069), (0.04355, 0.07292, 0.06829),
             geometry="subdivided1"),
        band("Subdivided twice", (0.16255, 0.32318, 1.16952), (0.04363, 0.07295, 0.06832),
             geometry="subdivided2"),
    ]),
    "cubic": NoiseTable("Cylinder, narrow band: geometry, with P3–P2", [
        band("Isoparametric", (0.11748, 0.06412, 0.10590), (0.03948, 0.01314, 0.01089), element="th3"),
        band("Linear", (0.11269, 0.06191, 0.11795), (0.04053, 0.01347, 0.01216),
             element="th3", geometry="linear"),
        band("Subdivided once", (0.12144, 0.06308, 0.12619), (0.04198, 0.01368, 0.01218),
             element="th3", geometry="subdivided1"),
        band("Subdivided twice", (0.12238, 0.06321, 0.12722), (0.04217, 0.01371, 0.01221),
             element="th3", geometry="subdivided2"),
    ]),
    "patch-and-fine": NoiseTable("Cylinder: patch-wise facets, and a finer mesh", [
        band("Patch-wise", (None, 0.31563, 1.82717), (None, 0.07067, 0.09786), facets="patch"),
        plain_band("Narrow band"),
        band("Narrow band, h = 0.05", (0.10390, 0.07208, 0.08262), (0.03145, 0.01480, 0.01335), h=0.05),
    ]),
    "global": NoiseTable("Cylinder, global facets", [
        Column("ν = 1", GLOBAL | {"nu": 1}, (0.01504, 0.03248, 0.03292), (0.00428, 0.00717, 0.00704)),
        Column("ν = 0.1", GLOBAL | {"nu": 0.1}, (0.01358, 0.02641, 0.02799), (0.00514, 0.00639, 0.00629)),
        plain_global("ν = 0.01"),
        Column("ν = 0.01, γ_gd = 0.1", GLOBAL | {"grad_div": 0.1},
               (0.02754, 0.03549, 0.03999), (0.00803, 0.00951, 0.00948), is_reliable=False),
    ], "The last column cannot be compared with the paper's. With global facets, the authors' scripts "
       "never set the cells on which the grad-div term acts."),
    "square": NoiseTable("Square", [
        square_band("Narrow band"),
        Column("Narrow band, γ_gd = 0.1", SQUARE_BAND | {"grad_div": 0.1}, (0.10097, 0.73309, 1.30030)),
        Column("Narrow band, h = 0.05", SQUARE_BAND | {"h": 0.05}, (0.40380, 0.61956, 0.72382)),
        Column("Narrow band, P3–P2", SQUARE_BAND | {"element": "th3"}, (math.nan, 0.61050, 2.47181)),
        square_global("Global"),
    ], "The paper gives only the maximum here."),
}
# fmt: on
