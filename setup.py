"""Find the packages, so that no list can miss a new folder. pyproject.toml has the rest."""

from setuptools import find_packages, setup

# The checkout's conf/ and runners/ are installed inside the pbcexp package.
HOMES = {"pbcexp": "pbcexp", "pbcexp.conf": "conf", "pbcexp.runners": "runners"}

setup(
    package_dir=HOMES,
    packages=[
        *HOMES,
        *(f"{name}.{inner}" for name, home in HOMES.items() for inner in find_packages(home)),
    ],
)
