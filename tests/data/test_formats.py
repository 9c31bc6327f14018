"""Small files in the publishers' layouts. The figures are made up."""

import json

import pytest

from wltlang.bands import Band
from wltlang.units import Unit

HMD_DEATHS = """
    Nowhere, Deaths (period 1x1), \tLast modified: 19 Dec 2023;  Methods Protocol: v6 (2017)

      Year          Age             Female            Male           Total
      2000         109                1.50            2.00            3.50
      2000         110+                  .            4.00            4.00
      2001         109                5.00            6.00           11.00
      2001         110+               7.00            8.00           15.00
"""
STATCAN = (
    '"REF_DATE","GEO","DGUID","Labour force characteristics","Sex","Age group","UOM","UOM_ID",'
    '"SCALAR_FACTOR","SCALAR_ID","VECTOR","COORDINATE","VALUE","STATUS","SYMBOL","DECIMALS"\n'
) + "".join(
    f'"2020","{geo}","d{geo}","{what}","Males","15 to 19 years","{unit}","1","{factor}","0","v",'
    f'"1.1","{value}","","","1"\n'
    for geo, what, unit, factor, value in [
        ("Canada", "Labour force", "Persons", "thousands", 3.5),
        ("Ontario", "Labour force", "Persons", "thousands", 2),
        ("Quebec", "Labour force", "Persons", "thousands", 1.5),
        ("Canada", "Participation rate", "Percentage", "units ", 50.5),
        ("Ontario", "Participation rate", "Percentage", "units ", 51),
    ]
)
XTBML = """<?xml version="1.0" encoding="utf-8"?>
<XTbML><ContentClassification><ContentType>{kind}</ContentType>
<TableName>Made up - Female</TableName></ContentClassification>
<Table><MetaData><ScalingFactor>0</ScalingFactor>
<AxisDef><AxisName>Age</AxisName></AxisDef><AxisDef><AxisName>Year</AxisName></AxisDef></MetaData>
<Values><Axis t="65"><Axis>
<Y t="2000">0.02</Y>
<Y t="2001">{last}</Y>
</Axis></Axis></Values></Table></XTbML>"""
CUBE = {
    "id": ["Kjonn", "Alder", "Tid"],
    "size": [2, 1, 2],
    "role": {"time": ["Tid"]},
    "dimension": {
        "Kjonn": {
            "label": "sex",
            "category": {"index": {"1": 1, "2": 0}, "label": {"1": "Males", "2": "Females"}},
        },
        "Alder": {"label": "age", "category": {"label": {"F15": "15-19 years"}}},
        "Tid": {"category": {"index": ["2020", "2021"]}},
    },
    "value": [1, 2, None, 4],
}


def test_hmd_counts_have_a_sex_axis_and_gaps_name_their_row(reader):
    dataset = reader(HMD_DEATHS)
    deaths = dataset.columns["deaths"]
    assert (dataset.format, deaths.unit) == ("hmd", Unit.COUNT)
    assert deaths.at({"sex": "male", "year": 2001, "age": 115}) == 8
    origin = deaths.trace({"sex": "female", "year": 2000, "age": 110})
    assert origin.span.line == 5
    assert "is marked `.`" in origin.gap


def test_hmd_population_takes_the_territory_after_a_change(reader):
    text = """
        Nowhere, Population size (abridged)\tLast modified: 1 Jan 2020

        Year    Age   Female   Male   Total
        1959-   1-4     1.00   2.00    3.00
        1959+   1-4     4.00   5.00    9.00
    """
    rows = reader.rows(text, rows={"sex": ("male",)})
    assert rows == "sex,year,age,population male,1959,1-4,5"


def test_hmd_cohort_table_is_by_year_of_birth(reader):
    text = """
        Nowhere, Life tables (cohort 1x1), Total\tLast modified: 1 Jan 2020

        Year  Age   mx    qx
        1900    0   0.2   0.1
    """
    assert reader.rows(text) == "sex,born,age,mx,qx total,1900,0,0.2,0.1"


def test_statcan_applies_each_row_its_unit(reader):
    def chosen(what):
        return reader(STATCAN, rows={"labour_force_characteristics": (what,)}).columns["value"]

    rate, force = chosen("participation rate"), chosen("Labour force")
    assert (rate.unit, rate.values.ravel().tolist()) == (Unit.SHARE, [0.505, 0.51])
    assert force.unit is Unit.COUNT
    assert (force.axis("geo").labels, force.values.sum()) == (("Ontario", "Quebec"), 3500)
    assert reader(STATCAN).columns["value"].unit is Unit.UNKNOWN


def test_statcan_refuses_an_unknown_multiplier(reader):
    assert reader.error(STATCAN.replace("thousands", "scores")).code == "E524"


def test_statcan_in_french(reader):
    text = """
        "PÉRIODE DE RÉFÉRENCE";"GÉO";"Sexe";"Groupe d'âge";"UNITÉ DE MESURE";"FACTEUR SCALAIRE";"VALEUR"
        "2020";"Canada";"Femmes";"15 à 19 ans";"Personnes";"milliers";"1.5"
    """  # noqa: E501
    assert reader.rows(text) == "sex,year,age,valeur female,2020,15-19,1500"


def test_statcan_as_displayed(reader):
    text = """
        "Labour force characteristics 1 2"
        "Table: 14-10-0327-01"

        "Geography 3","Ontario 4",,"Quebec",
        "Gender 5","Men+",,,
        "Age group","2023","2024","2023","2024"
        ,"Percent",,,
        "15 to 19 years","50.0","51.0E","..","53.0"

        Footnotes:
        1,"Rounded."
    """
    assert reader.rows(text) == (
        "geography,sex,year,age,value Ontario,male,2023,15-19,0.5 Ontario,male,2024,15-19,0.51 "
        "Quebec,male,2024,15-19,0.53"
    )


DISPLAYED = '"Population"\n"Table: 17-10-0005-01"\n\nGeography,Canada,\nGender,Total - gender,\n'


def test_a_title_inside_statcans_header_loses_no_label(reader):
    text = DISPLAYED + "Note: my copy,,\n,,\nAge group,2023,2024\n0 to 4 years,1,2"
    assert reader.rows(text) == "sex,year,age,value total,2023,0-4,1 total,2024,0-4,2"


def test_statcans_columns_moved_from_under_their_headings(reader):
    found = reader.error(DISPLAYED + "2024,2023,Age group\n,Persons,\n2,1,0 to 4 years")
    assert (found.code, "first column" in found.message) == ("E510", True)


def test_eurostat_tsv(reader):
    text = "freq,unit,sex,age,geo\\TIME_PERIOD\t2020 \t2021 \n"
    text += "A,PC,F,Y15-19,DE\t25.1 b\t: c\nA,PC,F,TOTAL,DE\t9 \t9 \nA,PC,F,Y_GE75,DE\t1 bu\t2 \n"
    assert reader.rows(text) == (
        "sex,year,age,value female,2020,15-19,0.251 female,2020,75+,0.01 female,2021,75+,0.02"
    )


@pytest.mark.parametrize(
    "text",
    [
        "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        "ESTAT:X(1.0),01/01/24 23:00:00,A,THS_PER,M,Y15-19,DE,2020,1.5,b",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,SEX,Sex,AGE,Age,"
        "TIME_PERIOD,Time period,OBS_VALUE,Observation value,UNIT_MULT,Unit multiplier\n"
        "DATAFLOW,X,Work,I,DEU,Germany,M,Male,Y15T19,From 15 to 19 years,2020,,1.5,,3,Thousands",
        "DATAFLOW,SEX: Sex,AGE: Age,TIME_PERIOD: Time,OBS_VALUE,UNIT_MULT: Multiplier\n"
        "X,M: Male,Y15T19: From 15 to 19,2020,1.5,3: Thousands",
        "DATAFLOW,REF_AREA,SEX,AGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT,SOURCE\n"
        "ILO:X,DEU,SEX_M,AGE_5YRBANDS_Y15-19,2020,1.5,3,LFS\n"
        "ILO:X,DEU,SEX_M,AGE_5YRBANDS_TOTAL,2020,9,3,LFS\n"
        "ILO:X,DEU,SEX_M,AGE_10YRBANDS_Y15-19,2020,1.5,3,LFS",
        "ref_area,source,indicator,sex,classif1,time,obs_value,obs_status\n"
        "DEU,BA:1,EAP,SEX_M,AGE_5YRBANDS_Y15-19,2020,1500,",
    ],
    ids=["Eurostat", "OECD with names", "codes and labels", "ILO", "ILO bulk"],
)
def test_sdmx(reader, text):
    assert reader.rows(text) == "sex,year,age,value male,2020,15-19,1500"
    assert reader(text).format == "sdmx"


def test_sdmx_names_choose_rows(reader):
    text = """
        STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,OBS_VALUE,Value
        DATAFLOW,X,Work,I,DEU,Germany,1,
        DATAFLOW,X,Work,I,FRA,France,2,
    """
    assert reader.rows(text) == "ref_area,value DEU,1 FRA,2"
    assert reader.rows(text, rows={"ref_area_name": ("France",)}) == "value 2"


def test_wpp_csv(reader):
    text = """
        SortOrder,LocID,Notes,ISO3_code,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal
        1,900,,,World,2,Medium,2020,2020.5,0-4,0,5,9,9,18
        2,356,,IND,India,2,Medium,2020,2020.5,0-4,0,5,1.5,2,3.5
    """
    assert reader.rows(text, rows={"iso3_code": ("IND",)}) == (
        "sex,year,age,pop male,2020,0-4,1.5 female,2020,0-4,2 total,2020,0-4,3.5"
    )
    assert reader(text).columns["pop"].names == ("location", "sex", "age")


def test_wpp_workbook_layout(reader):
    text = """
        United Nations
        "Male population by five-year age group, region and year, 1950-2100 (thousands)"
        ,,,,,,"Male population by five-year age group (thousands)",
        Index,Variant,"Region, subregion, country or area *",Notes,Location code,Year,0-4,5+
        1,Estimates,India,,356,2020,1.5,2
    """
    assert reader.rows(text) == "sex,year,age,value male,2020,0-4,1500 male,2020,5+,2000"


def test_wpp_periods_belong_to_the_year_they_start(reader):
    text = '"country"\t"country_code"\t"age"\t"2010-2015"\t"2015-2020"\n"India"\t356\t"0"\t0.2\t0.1'
    assert reader.rows(text, rows={"year": (Band(2015, 2015),)}) == "year,age,value 2015-2019,0,0.1"


def test_ssa_keeps_annuities_apart_from_the_life_table(reader):
    text = """
        United States life table functions and actuarial functions at 2.3 percent interest
        Females
        Year,x,q(x),M(x),N(x),a(x)
        1900,0,0.1,4,5,24.5
    """
    assert reader.rows(text) == (
        "sex,year,age,qx,commutation_m,commutation_n,annuity female,1900,0,0.1,4,5,24.5"
    )


@pytest.mark.parametrize("version", [1, 2])
def test_jsonstat(reader, version):
    outer = {key: CUBE[key] for key in ("id", "size", "role")}
    old = {"dataset": {"dimension": CUBE["dimension"] | outer, "value": CUBE["value"]}}
    assert reader.rows(json.dumps(CUBE if version == 2 else old)) == (
        "sex,year,age,value male,2021,15-19,4 female,2020,15-19,1 female,2021,15-19,2"
    )


@pytest.mark.parametrize(
    "text",
    [
        '{"a": 1}',
        '[{"age": 1}]',
        json.dumps(CUBE)[:-9],
        json.dumps(CUBE | {"value": [1, 2]}),
        json.dumps(CUBE | {"value": {"9": 1}}),
        json.dumps(CUBE | {"size": None}),
        '{"a":' * 100_000,
        "<?xml version='1.0'?><other/>",
        XTBML[:-20],
        XTBML.replace("Factor>0", "Factor>3"),
        XTBML.replace("<XTbML>", '<!DOCTYPE x [<!ENTITY a "b">]><XTbML>'),
        "<!DOCTYPE html><html>Please sign in</html>",
    ],
    ids=range(12),
)
def test_other_json_and_xml_is_refused(reader, text):
    assert reader.error(text).code == "E503"


def test_xtbml(reader):
    q = reader(XTBML.format(kind="Annuitant Mortality", last="")).columns["q"]
    assert (q.unit, q.at({"sex": "female", "year": 2000, "age": 65})) == (Unit.PROBABILITY, 0.02)
    assert q.trace({"sex": "female", "year": 2001, "age": 65}).span.line == 8
    assert reader.rows(XTBML.format(kind="Projection Scale", last="-0.01")) == (
        "sex,year,age,improvement female,2000,65,0.02 female,2001,65,-0.01"
    )


def test_a_format_can_be_insisted_on(reader):
    assert list(reader(HMD_DEATHS, format="table").columns) == ["value"]
    assert reader.error(HMD_DEATHS, format="sdmx").code == "E505"
