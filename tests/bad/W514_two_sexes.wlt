# An XTbML table whose name and description give different sexes.
wlt 1
data d { file = "data/two_sexes.xml" }
