"""Plug sets: the measured ones from Danyang, and synthetic ones from the Christoffel equation."""

import numpy as np
import pandas as pd

from tests.running import CHECKOUT

SHALE_GPA = {"c11": 44.0, "c33": 33.0, "c13": 12.0, "c44": 10.0, "c66": 14.0}


def danyang():
    table = pd.read_csv(CHECKOUT / "resources" / "danyang_plugs.csv")
    names = {"density_g_cm3": "density_kg_m3", "vp_km_s": "vp_m_s", "vs_km_s": "vs_m_s"}
    table[list(names)] *= 1000
    return table.rename(columns=names)


def voigt_matrix(c11, c33, c13, c44, c66):
    matrix = np.diag([0, 0, 0, c44, c44, c66])
    matrix[:3, :3] = [[c11, c11 - 2 * c66, c13], [c11 - 2 * c66, c11, c13], [c13, c13, c33]]
    return matrix


def christoffel_velocities(matrix_gpa, density, angle_deg):
    """Vp, Vsv and Vsh in the x1-x3 plane, as eigenvalues; the angle is from x3."""
    index = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    tensor = 1e9 * np.asarray(matrix_gpa)[index[:, :, None, None], index]
    normal = np.array([np.sin(np.radians(angle_deg)), 0, np.cos(np.radians(angle_deg))])
    christoffel = np.einsum("ijkl,j,l->ik", tensor, normal, normal) / density
    shear, pressure = np.linalg.eigvalsh(christoffel[np.ix_([0, 2], [0, 2])])
    return np.sqrt([pressure, shear, christoffel[1, 1]])


def plug_set(stiffness_gpa=SHALE_GPA, count=6, scatter=0.0, seed=0, angles=(0, 45, 90)):
    """``count`` plugs in each direction, with a relative scatter on each velocity."""
    angle, matrix = np.repeat(angles, count), voigt_matrix(**stiffness_gpa)
    velocities = np.array([christoffel_velocities(matrix, 2450, each) for each in angle])
    velocities *= np.random.default_rng(seed).normal(1, scatter, velocities.shape)
    table = pd.DataFrame(velocities, columns=["vp_m_s", "vs_m_s", "vsh_m_s"])
    return table.assign(
        sample=[f"P{i}" for i in table.index], angle_deg=angle, density_kg_m3=2450.0
    )
