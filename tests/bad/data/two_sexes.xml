<XTbML><ContentClassification><TableIdentity>1</TableIdentity>
<TableName>Made up, Female</TableName></ContentClassification>
<Table><MetaData><TableDescription>Made up, Male</TableDescription>
<AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>
<Values><Axis><Y t="60">0.01</Y></Axis></Values></Table></XTbML>
