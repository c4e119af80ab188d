<?xml version="1.0" encoding="UTF-8"?>
<!-- The official parser and linter, as the newest release on Maven pairs them. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>eo</groupId>
  <artifactId>official-peer</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.eolang</groupId>
      <artifactId>eo-parser</artifactId>
      <version>0.60.0</version>
    </dependency>
    <dependency>
      <groupId>org.eolang</groupId>
      <artifactId>lints</artifactId>
      <version>0.0.60</version>
    </dependency>
  </dependencies>
</project>
