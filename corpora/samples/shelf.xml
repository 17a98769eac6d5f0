<?xml version="1.0" encoding="UTF-8"?>
<!-- Each end tag has to match its start tag. -->
<shelf room='study'>
  <book year="1976"><title>Salt &amp; Pepper</title><lent/></book>
  <note><![CDATA[1 < 2]]> – café</note>
</shelf>
