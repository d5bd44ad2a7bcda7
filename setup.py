from copy import copy
from glob import glob
from runpy import run_path
from zipfile import ZipFile

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "spacecraft_mpc"
JAZZY_WHEELS = (
    "rclpy",
    "rmw-fastrtps-cpp",
    "diagnostic-msgs",
    "geometry-msgs",
    "lifecycle-msgs",
    "rosgraph-msgs",
    "sensor-msgs",
    "std-msgs",
    "trajectory-msgs",
    "visualization-msgs",
)
NODES = ("simulator", "estimator", "governor", "controller", "bridge", "recorder", "drive")
RELEASED = f"{PACKAGE}/released/0.2.0.zip"
# With no fused operations, a flight has the same bits however it is stepped.
C_FLAGS = ["-O3", "-fvisibility=hidden", "-ffp-contract=off"]


def extension(package: str, name: str, *parts: str) -> Extension:
    """A package's binding, with the C of these parts."""
    folders = [path for part in parts for path in glob(f"{PACKAGE}/{part}/c/**/", recursive=True)]
    sources = sorted(path for folder in folders for path in glob(f"{folder}*.c"))
    return Extension(
        f"{PACKAGE}.{package}.{name}",
        sources=[f"{PACKAGE}/{package}/binding.c", *sources],
        depends=glob(f"{PACKAGE}/**/*.h", recursive=True),
        include_dirs=[f"{PACKAGE}/core", f"{PACKAGE}/core/si", *folders],
        define_macros=[("SMPC_SI_DOUBLE", None)],
        extra_compile_args=C_FLAGS,
    )


class BuildWithReleasedCore(build_ext):
    """The released core's sources are in its archive."""

    def build_extension(self, ext: Extension) -> None:
        if ext.depends == [RELEASED]:
            with ZipFile(RELEASED) as archive:
                archive.extractall(f"{self.build_temp}/released")
            core = f"{self.build_temp}/released/{PACKAGE}/core"
            sources, folders = sorted(glob(f"{core}/**/*.c", recursive=True)), [core, f"{core}/c"]
            ext = copy(ext)
            ext.sources, ext.include_dirs = sources, folders
        super().build_extension(ext)


setup(
    name=PACKAGE,
    version=run_path(f"{PACKAGE}/version.py")["__version__"],
    description="Constrained spacecraft attitude control for ROS 2, on a fixed-point MPC",
    maintainer="spacecraft_mpc maintainers",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=[*find_packages(include=[f"{PACKAGE}*"]), f"{PACKAGE}.config"],
    package_dir={f"{PACKAGE}.config": "config"},
    package_data={
        PACKAGE: ["py.typed"],
        f"{PACKAGE}.config": ["*.yaml"],
        f"{PACKAGE}.core": ["*.pyi", "c/*.h", "c/*/*", "si/*"],
        f"{PACKAGE}.embedded": [
            "templates/*",
            "firmware/*.*",
            "firmware/Makefile",
            "firmware/boards/*",
        ],
        f"{PACKAGE}.plant": ["*.pyi", "c/plant.h"],
        f"{PACKAGE}.released": ["*.zip"],
        f"{PACKAGE}.simulation": ["*.pyi", "record.h"],
        f"{PACKAGE}.report": ["templates/*"],
    },
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/launch", glob("launch/*.launch.py")),
        (f"share/{PACKAGE}/examples", glob("examples/*.*")),
        (f"share/{PACKAGE}/config", glob("config/*.yaml")),
    ],
    ext_modules=[
        extension("core", "_core", "core"),
        extension("plant", "_plant", "plant"),
        extension("simulation", "_loop", "core", "plant"),
        Extension(f"{PACKAGE}.released._core", [], depends=[RELEASED], extra_compile_args=C_FLAGS),
    ],
    cmdclass={"build_ext": BuildWithReleasedCore},
    install_requires=[
        "cobs>=1.2",
        "jinja2>=3.0",
        "numpy>=1.21",
        "plotly>=5.15",
        "ppigrf>=2.1",
        "pycparser>=2.21",
        "pyerfa>=2.0",
        "pyserial>=3.5",
        "python-dateutil>=2.8",
        "PyYAML>=5.4",
        "rosbags>=0.11",
        "scipy>=1.8",
        "sgp4>=2.20",
        "tqdm>=4.57",
        "transforms3d>=0.3.1",
    ],
    extras_require={
        # Never in install_requires: under a system ROS these would shadow it.
        "standalone": [f"ros-jazzy-{name}" for name in JAZZY_WHEELS],
        "basilisk": ["bsk>=2.9"],
        "dask": ["distributed"],
        "test": [
            "daqp",
            "hypothesis",
            "mcap",
            "psutil",
            "pytest",
            "pytest-xdist",
            "selenium",
        ],
        "dev": ["matplotlib", "mypy", "osqp", "ruff", "types-python-dateutil", "types-PyYAML"],
    },
    entry_points={
        "console_scripts": [
            f"spacecraft-mpc = {PACKAGE}.cli.main:main",
            *(f"{node} = {PACKAGE}.ros.nodes.{node}:main" for node in NODES),
        ]
    },
    zip_safe=False,
)
