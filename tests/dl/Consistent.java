import java.io.BufferedReader;
import java.io.InputStreamReader;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;

/** Reads an ontology in functional syntax from each line, and prints whether HermiT finds a model. */
public class Consistent {
    public static void main(String[] args) throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
        var manager = OWLManager.createOWLOntologyManager();
        for (String line; (line = in.readLine()) != null; ) {
            var source = new StringDocumentSource(line);
            var ontology = manager.createOntology();
            new org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser().parse(source, ontology);
            var configuration = new org.semanticweb.HermiT.Configuration();
            configuration.individualTaskTimeout = 2000;
            try {
                System.out.println(new Reasoner(configuration, ontology).isConsistent());
            } catch (org.semanticweb.owlapi.reasoner.TimeOutException gaveUp) {
                System.out.println("unknown");
            }
            manager.removeOntology(ontology);
        }
    }
}
