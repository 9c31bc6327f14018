# A download that is a web page and no table.
wlt 1
data d { file = "data/web_page.csv" }
