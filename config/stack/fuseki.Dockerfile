# Apache publishes no Fuseki image, so this one is made from the released jar.
FROM maven:3.9.9-eclipse-temurin-17 AS fetch
RUN mvn -q -B dependency:copy -Dartifact=org.apache.jena:jena-fuseki-server:5.6.0 \
    -DoutputDirectory=/jars

FROM eclipse-temurin:17.0.15_6-jre
COPY --from=fetch /jars/jena-fuseki-server-5.6.0.jar /fuseki.jar
RUN install -d -o 10001 /changes
WORKDIR /changes
USER 10001
EXPOSE 3030
ENTRYPOINT ["java", "-cp", "/fuseki.jar", "org.apache.jena.fuseki.main.cmds.FusekiMainCmd"]
