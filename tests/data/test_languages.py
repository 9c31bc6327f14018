"""The words of each language, and that a file of them is all that a new language needs."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT
from wltlang.data.labels import vocabulary
from wltlang.data.labels.periods import period_of
from wltlang.data.units.scales import stated_unit

# The headings of sex, age and year; male and female; and under 5, 5 to 9, 10 and over, all ages.
TABLES = """\
Geschlecht|Altersgruppe|Jahr|männlich|weiblich|unter 5 Jahre|5 bis unter 10 Jahre|10 Jahre und älter|Insgesamt
Sexe|Tranche d'âge|Année|Hommes|Femmes|Moins de 5 ans|5 à 9 ans|10 ans ou plus|Ensemble
Sexo|Grupo de edad|Año|Hombres|Mujeres|Menores de 5 años|De 5 a 9 años|10 y más años|Todas las edades
Sexo|Faixa etária|Ano|Homens|Mulheres|Menos de 5 anos|5 a 9 anos|10 anos ou mais|Total
Sesso|Età|Anno|maschi|femmine|fino a 4 anni|5-9 anni|10 anni e più|totale
Geslacht|Leeftijd|Jaar|Mannen|Vrouwen|Jonger dan 5 jaar|5 tot 10 jaar|10 jaar of ouder|Totaal
kön|ålder|år|män|kvinnor|-4 år|5-9 år|10+ år|totalt
kjønn|alder|år|Menn|Kvinner|Under 5 år|5-9 år|10 år eller eldre|I alt
køn|alder|tid|Mænd|Kvinder|0-4 år|5-9 år|10 år og derover|Alder i alt
Sukupuoli|Ikä|Vuosi|Miehet|Naiset|Alle 5|5 - 9|10 -|Yhteensä
Płeć|Wiek|Rok|mężczyźni|kobiety|poniżej 5 lat|5-9 lat|10 lat i więcej|ogółem
Pohlaví|Věk|Rok|muži|ženy|0 až 4|5 až 9 let|10 a více|Celkem
Nem|Korcsoport|Év|Férfi|Nő|5 év alatt|5-9 éves|10 éves és idősebb|Összesen
Φύλο|Ηλικία|Έτος|Άνδρες|Γυναίκες|0-4|5-9 ετών|10 ετών και άνω|Σύνολο
Cinsiyet|Yaş grubu|Yıl|Erkek|Kadın|0-4|5-9 yaş|10 yaş ve üzeri|Toplam
Пол|Возраст|Год|Мужчины|Женщины|До 5 лет|5-9 лет|10 лет и старше|Всего
男女別|年齢階級|年次|男|女|5歳未満|5～9歳|10歳以上|総数
性别|年龄组|年份|男性|女性|不满5岁|五至九岁|10岁及以上|合计
성별|연령별|시점|남자|여자|5세 미만|5~9세|10세 이상|합계
"""  # noqa: E501


@pytest.mark.parametrize("words", TABLES.splitlines(), ids=lambda words: words.split("|")[3])
def test_a_table_in_each_language(reader, words):
    sex, age, year, male, female, *ages = words.split("|")
    rows = "".join(f"{one};{group};2020;1\n" for one in (male, female) for group in ages)
    expected = (f"{s},2020,{a},1" for s in ("male", "female") for a in ("0-4", "5-9", "10+"))
    assert reader.rows(f"{sex};{age};{year};n\n{rows}") == " ".join(["sex,year,age,n", *expected])


PERIODS = {
    (2019, "quarter", 4): "2019Q4|2019K4|2019TIV|4e trimestre 2019|4. Quartal 2019|2019 4/4",
    (2019, "month", 12): "2019M12|2019MM12|2019.12|2019/12|2019年12月|2019년 12월",
    (2019, "", 0): "2019 (provisional)|2019 (est.)|2019JJ00|2019年|平成31年|民國108年|Anul 2019",
}
UNITS = {
    3: "Miles de personas|Tsd. Personen|1 000 personnes|THS_T|千人|тыс. человек|x 1 000",
    -3: "Rate per 1,000 population|por mil|je 1000 Einwohner|人口千対|천명당|P_THAB|‰",
    -5: "pour 100 000 habitants|por 100 mil habitantes|人口10万対|на 100 000 человек",
    -2: "Percentage of population|Prozent|PC_POP|porcentaje",
    0: "Number|Anzahl|Years|EUR|Persons aged 15 and over",
}


def test_periods_and_units():
    for (year, part, number), texts in PERIODS.items():
        found = {text: period_of(text) for text in texts.split("|")}
        assert found == dict.fromkeys(found, ((year, year), part, number))
    for power, texts in UNITS.items():
        found = {text: (unit := stated_unit(text)) and unit.power for text in texts.split("|")}
        assert found == dict.fromkeys(found, power)
    assert stated_unit("miles") is stated_unit("mil") is None


def test_no_two_languages_disagree_on_a_word():
    meanings = {}
    for path in vocabulary.FOLDER.glob("*.txt"):
        for topic, phrases in vocabulary.read_language(path).items():
            for phrase, meaning in phrases.items():
                meanings.setdefault((topic, phrase), set()).add(meaning)
    assert {word: found for word, found in meanings.items() if len(found) > 1} == {}


@pytest.mark.parametrize("encoding", ["cp932", "cp949", "gb18030", "cp1251"])
def test_an_encoding_is_found_by_the_words_that_it_gives(reader, encoding):
    line = {"cp932": 16, "gb18030": 17, "cp949": 18, "cp1251": 15}[encoding]
    sex, age, _, male, *_ = TABLES.splitlines()[line].split("|")
    assert reader.rows(f"{sex},{age},n\n{male},0,1".encode(encoding)) == "sex,age,n male,0,1"


def test_a_plain_english_file_needs_no_other_language_or_library():
    code = """
import sys
from pathlib import Path
from wltlang.data import Part, Request, read
from wltlang.data.labels.vocabulary import _all_languages
read(Request((Part(Path('specs/data/canada.csv')),)))
print(_all_languages.cache_info().misses, *{'pandas', 'pyarrow', 'xlrd', 'python_calamine'} & set(sys.modules))
"""  # noqa: E501
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "0"
