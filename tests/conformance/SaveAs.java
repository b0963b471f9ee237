import java.io.*;
import org.coode.owlapi.manchesterowlsyntax.ManchesterOWLSyntaxOntologyFormat;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.*;
import org.semanticweb.owlapi.model.*;

/** Saves each file again beside itself, in four syntaxes, with the library of Protege. */
public class SaveAs {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            OWLOntology ontology = manager.loadOntologyFromOntologyDocument(new File(file));
            save(ontology, new RDFXMLOntologyFormat(), file + ".rdf");
            save(ontology, new OWLXMLOntologyFormat(), file + ".owx");
            save(ontology, new OWLFunctionalSyntaxOntologyFormat(), file + ".ofn");
            save(ontology, new ManchesterOWLSyntaxOntologyFormat(), file + ".omn");
        }
    }

    static void save(OWLOntology ontology, OWLOntologyFormat format, String file) throws Exception {
        try (OutputStream stream = new FileOutputStream(file)) {
            ontology.getOWLOntologyManager().saveOntology(ontology, format, stream);
        }
    }
}
