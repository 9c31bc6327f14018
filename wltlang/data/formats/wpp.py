"""UN World Population Prospects: its CSV files, its workbooks, and the tables of its R packages."""

from wltlang.data.cells.grid import Grid
from wltlang.data.frame import Frame
from wltlang.data.labels.words import name_of
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile, Role
from wltlang.data.table.reading import read_table

_PLACES = ("location", "country", "name", "region_subregion_country_or_area")
_PLACE_CODES = ("locid", "country_code", "location_code")
_ROLES: dict[str, Role] = {
    **dict.fromkeys(_PLACES, "dimension"),
    **dict.fromkeys((*_PLACE_CODES, "variant"), "label"),
    **dict.fromkeys(("iso3_code", "iso2_code", "iso3_alpha_code", "iso2_alpha_code"), "note"),
    **dict.fromkeys(("loctypename", "type"), "note"),
    **dict.fromkeys(("sortorder", "index", "notes", "sdmx_code", "loctypeid", "parentid"), "skip"),
    **dict.fromkeys(("parent_code", "varid", "midperiod", "sexid", "agegrpspan"), "skip"),
}


def read(grid: Grid, request: Request) -> Frame | None:
    for index, row in enumerate(grid.head[:20]):
        names = [name_of(text) for text in row]
        if not (set(names) & set(_PLACES) and set(names) & set(_PLACE_CODES)):
            continue
        if "variant" not in names and not any(name[1:5].isdigit() for name in names):
            continue
        roles = {j: _ROLES[name] for j, name in enumerate(names) if name in _ROLES}
        if "agegrp" in names and "agegrpstart" in names:
            roles[names.index("agegrpstart")] = "skip"
        short = {j: "location" for j, name in enumerate(names) if name == _PLACES[-1]}
        frame = read_table(grid, Profile("wpp", index, roles, short), request)
        frame.implied.pop("year", None)
        titles = " ".join(text for above in grid.head[:index] for text in above).lower()
        if frame.exact_ages and "both sexes" in titles:  # as in the life tables of the HMD
            frame.implied["sex"] = "total"
        if "variant" not in names or "locid" in names:
            note = "counts of people, if these are any, are left in the UN's thousands"
            frame.notes += [] if request.units else [note]
        return frame
    return None
