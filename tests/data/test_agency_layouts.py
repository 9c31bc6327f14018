"""Made-up tables in the layouts of statistical offices, each beside the rows that it gives."""

# ruff: noqa: E501
# A layout and its reading are easiest to compare on one line.

import pytest

from tests.data.test_files import workbook
from wltlang.bands import OPEN, Band

AGES = "sex,age,value male,0,1 male,1,2 female,0,3 female,1,4"
BY_YEAR = "sex,year,age,value male,2019,0,1 male,2020,0,2 male,2021,0,3 female,2019,0,4 female,2020,0,5 female,2021,0,6"
OECD = "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,MEASURE,Measure,UNIT_MEASURE,Unit of measure,SEX,Sex,AGE,Age,OBS_VALUE,Observation value,UNIT_MULT,Unit multiplier\n"

LAYOUTS = {
    # Codes and names
    "ids beside names": ("location_id,location_name,sex_id,sex_name,age_id,age_name,val\n80,France,1,Male,7,10-14 years,1\n81,Italy,1,Male,8,15-19 years,2", "location,sex,age,val France,male,10-14,1 Italy,male,15-19,2"),
    "ids in camel case": ("Revision,TimeId,TimeLabel,TimeMid,AgeId,AgeLabel,AgeStart,AgeMid,Value\n0,72,2021,2021.5,86,15,15,15,1.5\n0,73,2022,2022.5,86,15,15,15,2.5", "year,age,value 2021,15,1.5 2022,15,2.5"),
    "a code after each name": ('State,State Code,Year,Year Code,Five-Year Age Groups,Five-Year Age Groups Code,Deaths\nOhio,39,2022 (provisional),2022,50-54 years,50-54,1\nOhio,39,2021,2021,50-54 years,50-54,2', "year,age,deaths 2021,50-54,2 2022,50-54,1"),
    "codes that no heading names": ("TLIST(Q1),Quarter,C021,Sex,UNIT,VALUE\n19981,1998Q1,1,Male,Thousand,1\n19981,1998Q1,2,Female,Thousand,2\n19982,1998Q2,1,Male,Thousand,3\n19982,1998Q2,2,Female,Thousand,4", "quarter,sex,year,value 1,male,1998,1000 1,female,1998,2000 2,male,1998,3000 2,female,1998,4000"),
    "a code that says what its name does not": ("AGE,Age,n\nY_LT1,Babies,1\nY1T4,Toddlers,2", "age,n 0,1 1-4,2"),
    "figures among the labels": ("AgeID,Age,Area,People,Sex,n\n1,0-4,A,50,M,1\n1,0-4,A,60,F,2\n2,5-9,A,70,M,3\n2,5-9,A,80,F,4", "sex,age,people,n male,0-4,50,1 male,5-9,70,3 female,0-4,60,2 female,5-9,80,4"),
    "a year's average among its months": ("year,month,n\n2020,January,1\n2020,February,3\n2020,Annual Average,2", "month,year,n 1,2020,1 2,2020,3"),
    "a name beside a number": ("nummer,ort,2020,2021\n01,A,1,2\n02,B,3,4", "ort,year,value A,2020,1 A,2021,2 B,2020,3 B,2021,4"),
    "days under a long heading": ("event_date,n\n2020-03-01,1\n2020-03-02,2", "event_date,n 2020-03-01,1 2020-03-02,2"),
    "an id alone": ("age_id,n\n7,1\n8,2", "age_id,n 7,1 8,2"),
    "SDMX with names": (f"{OECD}DATAFLOW,X,Y,I,LF,Rate (%),PT_POP,Percentage of population,M,Male,Y55T59,From 55 to 59 years,82.5,,0,Units", "sex,age,value male,55-59,0.825"),
    "SDMX's series key": ("DATAFLOW,SERIES_KEY,SEX,TIME_PERIOD,OBS_VALUE\nX,A.M,M,2020,1\nX,A.F,F,2020,2", "sex,year,value male,2020,1 female,2020,2"),
    "a deleted observation": ("STRUCTURE,ACTION,AGE,OBS_VALUE\nX,M,Y60,1\nX,M,Y61,2\nX,D,Y61,0", "age,value 60,1"),
    "places that share a name": ("country,country_code,n\n" + "".join(f"{name},{i},{i}\n" for i, name in enumerate("AABCDE")), "country,n A (0),0 A (1),1 B,2 C,3 D,4 E,5"),
    "two columns, one for each row": ("Country,Region,n\nSpain,,1\n,Porto,2\nItaly,,4", "country,n Spain,1 Porto,2 Italy,4"),
    # Units
    "thousands said three times": ('Labour force (thousands)\nage,unit,PowerCode,"value (thousands)"\n60,Persons in thousands,thousands,1.5', "age,value 60,1500"),
    "a unit within a label": ('indicator,age,value\nEmployment (thousands),60,2\n"Deaths per 1,000",60,8', "indicator,age,value Employment (thousands),60,2000 Deaths per 1,000,60,0.008"),
    "classes that are no units": ("share,n\n0-50%,1\n50-100%,2", "share,n 0-50%,1 50-100%,2"),
    "thousands in a title over shares": ("[Numbers in thousands]\nage,Employed,Percent of population,Mean hours\n60,2,50,38", "age,employed,percent_of_population,mean_hours 60,2000,0.5,38"),
    "thousands in a title over rates": ("Labour force (thousands)\nitem,2020\nEmployed,2\nUnemployment rate,5", "item,year,value Employed,2020,2000 Unemployment rate,2020,5"),
    "a unit under the table": ('age,n\n60,2\n\nUnits:\n"Number, Magnitude = Thousands"', "age,n 60,2000"),
    "ten thousands": ("年份,人口(万人)\n2020年,1.5\n2021年,2", "year,人口 2020,15000 2021,20000"),
    "a radix": ('age,"lx (100,000)"\n0,100000', "age,lx_100_000 0,100000"),
    "thousands by their lengths": ("edad;n\n1;977\n2;93\n3;8\n" + "".join(f"{a};1.{a}0\n" for a in range(10, 20)), "age,n 1,977 2,93 3,8 " + " ".join(f"{a},1{a}0" for a in range(10, 20))),
    "a unit under the table, in Finnish": ("ikä;2020\n60;2,5\nYksikkö: prosenttia", "year,age,value 2020,60,0.025"),
    "hundreds of millions": ("指标：总值(亿元)\n地区,2017年,2016年\n北京市,2.5,2", "year,value 2016,200000000 2017,250000000"),
    "counts under a rate's title": ("(Rate per 1,000)\nyear,Births,IMR\n" + "".join(f"{2001 + i},700,2.5\n" for i in range(5)), "year,births,imr " + " ".join(f"{2001 + i},700,0.0025" for i in range(5))),
    # Headers
    "a total with nothing under it": ("Age,Total,Total,,Town,\n,,Men,Women,Men,Women\n60,3,1,2,1,1", "sex,age,total,town male,60,1, female,60,2, total,60,3, male,60,,1 female,60,,1"),
    "a percentage among the sexes": (",0-4,,,5+,,\nArea,Men,Women,%,Men,Women,%\nA,1,2,30,3,4,70", "sex,age,value,percent male,0-4,1, male,5+,3, female,0-4,2, female,5+,4, ,0-4,,0.3 ,5+,,0.7"),
    "a column's heading on an upper row": ("Town,People,,Mean,\n,Men,Women,Men,Women\nA,9,2,3,4\nB,5,6,7,8", "town,sex,people,mean A,male,9,3 A,female,2,4 B,male,5,7 B,female,6,8"),
    "a link after the years": (",2001,2002,2003,2004,2005,2006,Index\nA,7,7,7,7,7,7,", "year,value,index " + " ".join(f"{2000 + i},7," for i in range(1, 7))),
    "codes that look like years": ("area,p0509,p1519,p2024\nA,1,2,3", "p0509,p1519,p2024 1,2,3"),
    "a merged heading and leader dots": ("Year,,n\n,2001 .......,1\n,2002 .......,2", "year,n 2001,1 2002,2"),
    "packed headings over rows about the series": (",People ; Male ; 0 ;,People ; Male ; 1 and over ;,People ; Female ; 0 ;,People ; Female ; 1 and over ;\nUnit,000,000,000,000\nFrequency,Annual,Annual,Annual,Annual\nNo. Obs,1,1,1,1\nSeries ID,A1,A2,A3,A4\n1971-06-01,1,2,3,4", "sex,year,age,people male,1971,0,1000 male,1971,1+,2000 female,1971,0,3000 female,1971,1+,4000"),
    "sex and age in one heading": ("year,Males 0-4,Males 5+,Females 0-4,Females 5+\n2020,1,2,3,4", "sex,year,age,value male,2020,0-4,1 male,2020,5+,2 female,2020,0-4,3 female,2020,5+,4"),
    "a few measures by age": ("year,pop_0_14,pop_15_64,e0,p95\n2020,1,2,3,4", "year,pop_0_14,pop_15_64,e0,p95 2020,1,2,3,4"),
    "a sex within an upper heading": (",Teachers; Males,,Teachers; Females\nAge,Active,Retired,Active,Retired,\n60,1,2,3,4,", "sex,age,teachers_active,teachers_retired male,60,1,2 female,60,3,4"),
    "spans within spans": ("Age and sex,2015,,,\n,Labor force,,,Outside\n,Total,Employed,,\n,,Full,Part,\n60 years,9,5,4,1", "year,age,labor_force_total,labor_force_employed_full,labor_force_employed_part,outside 2015,60,9,5,4,1"),
    "years with a word": ("Item,2020 Year,2021 Year\nMale[Person],1,2\nFemale[Person],3,4", "sex,year,value male,2020,1 male,2021,2 female,2020,3 female,2021,4"),
    "months over ages": (",2024.06,2024.06,2024.07,2024.07\nItem,0-4 Years old,5+,0-4 Years old,5+\nSeoul,1,2,3,4", "month,year,age,value 6,2024,0-4,1 6,2024,5+,2 7,2024,0-4,3 7,2024,5+,4"),
    "entities": ("Age Group,n\n &lt;1 year,1\n1&ndash;4 years,2", "age,n 0,1 1-4,2"),
    "the corner names the columns": ("Year,2020,2021\nNorth,1,2\nSouth,3,4", "group,year,value North,2020,1 North,2021,2 South,2020,3 South,2021,4"),
    "symbols under one heading": ("age,Deaths,Functions,,\n,,Q(x),l(x),L(x)\n0,5,0.1,1000,950", "age,deaths,qx,lx,Lx 0,5,0.1,1000,950"),
    "symbols under two headings": ("age,Old,,New,\n,l(x),L(x),l(x),L(x)\n0,4,3,2,1", "age,Old_l_x,Old_L_x,New_l_x,New_L_x 0,4,3,2,1"),
    "rows about the series, with a corner": ("Title,Prices,Inflation\nType,Original,Original\nUnits,Index 1990=100,Per cent\nPublication date,2016-01-28,2016-01-28\nSeries ID,GA,GB\n1993-12-31,60,2\n1994-12-31,63,5", "year,prices,inflation 1993,60,0.02 1994,63,0.05"),
    "numbered months": ("year,01-Enero,02-Febrero\n2020,1,2", "month,year,value 1,2020,1 2,2020,2"),
    "both sexes with no word for it": ("age,pay,pay_male,pay_female\n60,2,3,1", "sex,age,pay male,60,3 female,60,1 total,60,2"),
    "numbered columns": ("age,a1,b1,c1,d1,g1\nA,1,2,3,4,5\n" + "".join(f"{a},9,9,9,9,9\n" for a in range(5)), "age,a1,b1,c1,d1,g1 " + " ".join(f"{a},9,9,9,9,9" for a in range(5))),
    # Sections and continued tables
    "sections within sections": ("Age,n\nNORTH\n0,3\nMen\n0,1\nWomen\n0,2\nSOUTH\n0,9\nMen\n0,4\nWomen\n0,5", "group,sex,age,n NORTH,male,0,1 NORTH,female,0,2 NORTH,total,0,3 SOUTH,male,0,4 SOUTH,female,0,5 SOUTH,total,0,9"),
    "groups within groups": ("Age,n\nNorth\nTown\n0,1\nFarm\n0,2\nSouth\nTown\n0,3\nFarm\n0,4", "group,group_2,age,n Town,North,0,1 Town,South,0,3 Farm,North,0,2 Farm,South,0,4"),
    "sections with sums": ("Age,value\nMales,3\n0,1\n1,2\nFemales,7\n0,3\n1,4", AGES),
    "sections over the figures": ("Age,value\n,Males\n0,1\n1,2\n,Females\n0,3\n1,4", AGES),
    "a section above the header": ("Male residents\nAge,value\n0,1\n1,2\n\nFemale residents\nAge,value\n0,3\n1,4", AGES),
    "labels in steps": (',,value\nMen\n,0 years,1\n,1 year,2\nWomen\n,0 years,3\n,1 year,4', AGES),
    "continued beside": ("Age,Males,Females,Age,Males,Females\n0,1,3,1,2,4", AGES),
    "continued below": ("Age,2020,2021\n0,1,2\n\n(continued)\nAge,2022,2023\n0,3,4", "year,age,value 2020,0,1 2021,0,2 2022,0,3 2023,0,4"),
    "rows of summaries": ("Âge au 1er janvier,2013,2014\n107,1,2\n108 et +,3,4\nTotal des hommes,4,6\nÂge moyen,107.7,107.6\n\nEspérance de vie à 60 ans,22,23", "year,age,value 2013,107,1 2013,108+,3 2014,107,2 2014,108+,4"),
    "a sex in the corner": ("Males,2019,2020,2021\n0,1,2,3\nFemales,2019,2020,2021\n0,4,5,6", BY_YEAR),
    "a sex beside the years": ("Sex,Age,Year\nMen,,2019,2020,2021\n,0,1,2,3\nWomen,,2019,2020,2021\n,0,4,5,6", BY_YEAR),
    "a source under the header": ("year,cause,n\nSource: Registry,Health office,\n2020,A,1\n2020,B,2", "cause,year,n A,2020,1 B,2020,2"),
    # Titles
    "a sex as an adjective": ("Población masculina por edad\nedad,n\n0,1", "sex,age,n male,0,1"),
    "a year that ends the title": ("Life table - Ontario - 2010\nage,q\n0,0.1", "year,age,q 2010,0,0.1"),
    "the day of a count": ("Population as of July 1, 2011\nage\tn\n0\t1", "year,age,n 2011,0,1"),
    "the day of a count, in figures": ("Počet obyvatel k 1. 1. 2020\nage,n\n0,1", "year,age,n 2020,0,1"),
    "the day of an edition": ("Updated 1 July 2011\nage,n\n0,1", "age,n 0,1"),
    "any other day": ("Population as of 11 July 2011\nage,n\n0,1", "age,n 0,1"),
    "the year of an edition": ("Life table, revised in 2010\nage,q\n0,0.1", "age,q 0,0.1"),
    "the day of printing": ("Life table\nPrinted 3 May, 2010\nage,q\n0,0.1", "age,q 0,0.1"),
    # Labels
    "figures called x, before the ages": ("x,age\n0,60\n0,61", "age,x 60,0 61,0"),
    "months and days in columns": ("mes,dia,n\n1,1,5\n1,2,6\n2,1,7", "dia,mes,n 1,1,5 1,2,7 2,1,6"),
    "R's NA for an unknown sex": ("sex,n\nM,1\nF,2\nNA,3", "sex,n male,1 female,2"),
    "Indonesian": ("tahun,jenis_kelamin,umur,n\n2020,LAKI-LAKI,0-4 tahun,1\n2020,PEREMPUAN,0-4 tahun,2", "sex,year,age,n male,2020,0-4,1 female,2020,0-4,2"),
    "the word for age in each label": ("Åldersgrupp,n\nÅlder_0_9,1\nÅlder_10_19,2", "age,n 0-9,1 10-19,2"),
    "Thai": ("อายุ,ชาย,หญิง\n0,1,3\n1,2,4", AGES),
    "a code after capitals": ("Area,ISOCode,n\nA,4,1\nB,8,2", "area,n A,1 B,2"),
    "a class that some rows lack": ("id_code,class_code,n\n1,,9\n2,7,1\n3,8,2\n4,7,3", "id_code,n 1,9 2,1 3,2 4,3"),
    "moves between two states": ("from,to,rate\nwell,sick,0.1\nsick,well,0.5", "from,to,rate well,sick,0.1 sick,well,0.5"),
    "days under a heading for ages": ("Faixa etária,n\n0 a 6 dias,1\n7 a 27 dias,2", "faixa_etaria,n 0 a 6 dias,1 7 a 27 dias,2"),
    "sexes under their groups": ("Citizenship and sex,n\nSwiss,3\nMale,1\nFemale,2\nForeign,9\nMale,4\nFemale,5", "group,sex,n Swiss,male,1 Swiss,female,2 Swiss,total,3 Foreign,male,4 Foreign,female,5 Foreign,total,9"),
    "sexes under their years": ("Year,n\n2020,3\nMen,1\nWomen,2\n2021,9\nMen,4\nWomen,5", "sex,year,n male,2020,1 male,2021,4 female,2020,2 female,2021,5 total,2020,3 total,2021,9"),
    "footnotes on years": ("year,n\n20001),1\n2001a/,2\n2002 (**p),3\n2003¹,4²", "year,n 2000,1 2001,2 2002,3 2003,4"),
    "periods that look like months": ("year,n\n1901-05,1\n1906-9,2\n1910-15,3", "year,n 1901-1905,1 1906-1909,2 1910-1915,3"),
    "codes with no heading": (",,n\n01,North,1\n02,South,2\n03,West,4", "group,n North,1 South,2 West,4"),
    "an age and under": ("Cohort,Age,n\n1950,12-,1\n1950,13,2\n1950,55+,3", "born,age,n 1950,0-12,1 1950,13,2 1950,55+,3"),
    "a dash first": ("Ikä,n\n-14,1\n15 - 64,2\n65 -,3", "age,n 0-14,1 15-64,2 65+,3"),
    "infants": (",n\nInfant,1\n1-4 years,2", "age,n 0,1 1-4,2"),
    "indented by dots": ("Age,n\n.0,1\n.1,2\n.2,3", "age,n 0,1 1,2 2,3"),
    "hombres and mujeres": ("sexo,edad,value\nH,0,1\nH,1,2\nM,0,3\nM,1,4", AGES),
    "Japanese": ("都道府県コード,都道府県名,年齢5歳階級,西暦（年）,人口（男）,人口（女）\n01,北海道,総数,1920,4,6\n01,北海道,0～4歳,1920,1,2\n01,北海道,5歳以上,1920,3,4", "sex,year,age,人口 male,1920,0-4,1 male,1920,5+,3 female,1920,0-4,2 female,1920,5+,4"),
    "all ages alone": ("year,age,n\n2020,Total,1\n2021,Total,2", "year,n 2020,1 2021,2"),
    "a row with no figure beside its twin": ("region,n\nNorth,\nNorth,1\nSouth,2", "region,n North,1 South,2"),
    "joiners": ("استان,n\nآذربایجان\u200cشرقی,1\nتهران,2", "استان,n آذربایجان\u200cشرقی,1 تهران,2"),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(reader, layout):
    text, expected = LAYOUTS[layout]
    assert reader.rows(text) == expected
    assert reader(text).warnings == ()


@pytest.mark.parametrize(
    ("sheet", "year"), [("Deaths_2019", 2019), ("VBT 2015", None), ("Release 2019", None)]
)
def test_the_year_in_a_sheets_name(reader, sheet, year):
    content = workbook(**{sheet: [["age", "n"], [60, 1], [61, 2]]})
    assert reader(content).columns["n"].as_of == year


def test_a_value_never_takes_an_axis_name(reader):
    assert list(reader(",Year,\nage,2020,2021\n0,1,2").columns) == ["value"]
    assert list(reader("region,region_2020,region_2021\nA,1,2\nB,3,4").columns) == ["region_value"]


def test_the_open_age_class_starts_after_each_countrys_last_age(reader):
    rows = {"A": ("1", ":", "5"), "B": ("1", "2", "7")}
    text = "unit,age,geo\\time\t2020\n" + "".join(
        f"NR,{age},{geo}\t{figure}\n"
        for geo in rows
        for age, figure in zip(("Y84", "Y85", "Y_OPEN"), rows[geo], strict=True)
    )
    assert reader.rows(text, rows={"geo": ("A",)}) == "year,age,value 2020,84,1 2020,85+,5"
    assert (
        reader.rows(text, rows={"geo": ("B",), "age": (Band(85, OPEN),)})
        == "year,age,value 2020,85,2 2020,86+,7"
    )


def test_lexis_triangles_add_up_over_cohorts(reader):
    text = "Year,Age,Cohort,deaths\n2000,0,2000,1\n2000,0,1999,2\n2000,1,1999,3\n2000,1,1998,4\n2000,2+,.,5"
    column = reader(text).columns["deaths"]
    assert column.along("born").sum(axis=-1).tolist() == [3, 7, 5]


def test_dropping_totals_empties_no_country(reader):
    text = "country,kind,count\nA,Total,3\nA,Town,1\nA,Farm,2\nB,Total,9"
    assert reader.rows(text) == "country,kind,count A,Town,1 A,Farm,2 A,undivided,0 B,undivided,9"


def test_unions_are_known_by_their_size_whatever_the_unit(reader):
    assert reader.rows("geo,v\nDE,8\nFR,6\nEU27_2020,45") == "geo,v DE,8 FR,6"
    assert reader.rows("geo,v\nDE,81\nFR,83\nEU27_2020,82") == "geo,v DE,81 FR,83 EU27_2020,82"


def test_a_section_total_that_is_more_than_its_parts_is_kept(reader):
    text = "Age,n\nTOTAL\n0,{}\nWhite\n0,5\nBlack\n0,2"
    assert reader.rows(text.format(7)) == "group,age,n White,0,5 Black,0,2"
    assert [one.code for one in reader(text.format(9)).warnings] == ["W506"]


def test_names_that_only_look_alike_are_no_slips(reader):
    rows = "".join(
        f"{name},{age},1\n"
        for name in ("Iceland", "Ireland", "Zone A", "Zone B")
        for age in range(3)
    )
    assert reader(f"country,age,q\n{rows}").warnings == ()
