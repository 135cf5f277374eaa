"""The packages that students may import, and those that a submission has been given."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

# The name that is imported, and what pip is asked for.
DEFAULT_PACKAGES = {
    **{name: name for name in ("numpy", "scipy", "matplotlib", "numba", "pandas", "openpyxl")},
    **{name: name for name in ("tqdm", "joblib", "sympy", "seaborn", "ipywidgets", "brian2")},
    **{name: name for name in ("mpmath", "xlrd", "xlsxwriter")},
    "sklearn": "scikit-learn",
    "IPython": "ipython",
}
# These come with spikegrade, or with the packages above.
ALSO_INSTALLED = (
    "pylab mpl_toolkits matplotlib_inline PIL cycler dateutil yaml psutil pytest rich jinja2 "
    "pydantic nbformat packaging typing_extensions cloudpickle"
).split()


class UnavailableError(Exception):
    """A listed package cannot be had. The message says why."""


Fetch = Callable[[str], Path]  # from a requirement to a folder for sys.path


def no_fetching(requirement: str) -> Path:
    raise UnavailableError("it is not installed")


class Packages:
    def __init__(self, listed: Mapping[str, str], fetch: Fetch = no_fetching) -> None:
        self.listed, self._fetch = listed, fetch
        self.folders: list[str] = []
        self._tried: set[str] = set()
        self._causes: dict[str, str] = {}

    def supply(self, names: Collection[str]) -> bool:
        """Fetch those that the course lists, and no others. Whether anything new has come."""
        before = len(self.folders)
        for name in sorted((self.listed.keys() & names) - self._tried):
            self._tried.add(name)
            try:
                self.folders.append(str(self._fetch(self.listed[name])))
            except UnavailableError as error:
                self._causes[name] = str(error)
        return len(self.folders) > before

    def obstacle(self, unfound: Collection[str]) -> str:
        """What to do about the first of these that the course lists, if any."""
        for name in sorted(self.listed.keys() & unfound):
            cause = self._causes.get(name, f"{self.listed[name]} has no module of that name")
            return (
                f"The package {name} could not be had ({cause}). Run "
                f'`python -m pip install "{self.listed[name]}"`, and then try again.'
            )
        return ""
