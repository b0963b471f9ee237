"""The names in each standard vocabulary, whether or not they mean anything to this store."""

from typing import NamedTuple

from rdflib import namespace

_SWAP = "http://www.w3.org/2000/10/swap/"


class Vocabulary(NamedTuple):
    prefix: str
    namespace: str
    stem: str
    """The part of the namespace that is no host and no date, in lower case."""
    family: str
    """A name is easily put in the wrong vocabulary of its family."""
    names: frozenset[str]
    tolerated: frozenset[str] = frozenset()
    """No mistakes, but never what was meant by one."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _from_rdflib(prefix: str, stem: str, family: str, more: str = "", rare: str = "") -> Vocabulary:
    listed = getattr(namespace, prefix.upper())
    names = _words(more).union(listed.__annotations__, listed._extras) - _words(rare)
    return Vocabulary(prefix, str(listed), stem, family, names, _words(rare))


def _of_n3(prefix: str, names: str, rare: str = "") -> Vocabulary:
    name, stem = f"{_SWAP}{prefix}#", f"swap/{prefix}"
    return Vocabulary(prefix, name, stem, "n3", _words(names), _words(rare))


def _of_swrl(prefix: str, names: str) -> Vocabulary:
    return Vocabulary(prefix, f"http://www.w3.org/2003/11/{prefix}#", prefix, "swrl", _words(names))


VOCABULARIES = (
    _from_rdflib(
        "rdf",
        "rdf-syntax-ns",
        "rdf",
        more="langRange dirLangString reifies",
        rare="""RDF Description ID about parseType resource li nodeID datatype version text
        PropositionForm propositionFormSubject propositionFormPredicate propositionFormObject
        TripleTerm ttSubject ttPredicate ttObject""",
    ),
    _from_rdflib("rdfs", "rdf-schema", "rdf", more="Proposition"),
    _from_rdflib("owl", "owl", "rdf"),
    _from_rdflib(
        "xsd",
        "xmlschema",
        "rdf",
        rare="""anyType anySimpleType anyAtomicType untyped untypedAtomic precisionDecimal error
        Assertions assertion assertions bounded cardinality numeric ordered timezoneOffset
        year month day hour minute second""",
    ),
    _from_rdflib("skos", "skos/core", "skos"),
    _from_rdflib(
        "sh",
        "shacl",
        "shacl",
        more="""values if then else exists count min max sum groupConcat separator distinct minus
        limit offset orderBy desc ShapeClass""",
        rare="""shape targetWhere memberShape minListLength maxListLength uniqueMembers singleLine
        rootClass someValue subsetOf reifierShape reificationRequired nodeByExpression sparqlExpr
        uniqueValuesFor Debug Trace ByTypes TripleTerm RuleSet ruleSet rules ShapesGraph""",
    ),
    _of_swrl(
        "swrl",
        """Imp Variable Builtin Atom AtomList ClassAtom DataRangeAtom IndividualPropertyAtom
        DatavaluedPropertyAtom SameIndividualAtom DifferentIndividualsAtom BuiltinAtom body head
        classPredicate propertyPredicate dataRange builtin argument1 argument2 arguments""",
    ),
    _of_swrl(
        "swrlb",
        """equal notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual booleanNot
        add subtract multiply divide integerDivide mod pow unaryPlus unaryMinus abs ceiling floor
        round roundHalfToEven sin cos tan
        stringEqualIgnoreCase stringConcat substring stringLength normalizeSpace upperCase
        lowerCase translate contains containsIgnoreCase startsWith endsWith substringBefore
        substringAfter matches replace tokenize resolveURI anyURI
        yearMonthDuration dayTimeDuration dateTime date time subtractDates subtractTimes
        addYearMonthDurations subtractYearMonthDurations multiplyYearMonthDuration
        multiplyYearMonthDurations divideYearMonthDuration divideYearMonthDurations
        addDayTimeDurations subtractDayTimeDurations multiplyDayTimeDuration
        multiplyDayTimeDurations divideDayTimeDuration divideDayTimeDurations
        addYearMonthDurationToDateTime addDayTimeDurationToDateTime addYearMonthDurationToDate
        addDayTimeDurationToDate addDayTimeDurationToTime subtractYearMonthDurationFromDateTime
        subtractDayTimeDurationFromDateTime subtractYearMonthDurationFromDate
        subtractDayTimeDurationFromDate subtractDayTimeDurationFromTime subtractDateTimes
        subtractDateTimesYieldingYearMonthDuration subtractDateTimesYieldingDayTimeDuration
        listConcat listIntersection listSubtraction member length first rest sublist empty""",
    ),
    _of_n3(
        "log",
        """implies isImpliedBy impliedBy includes notIncludes collectAllIn forAllIn equalTo
        notEqualTo dtlit langlit localName namespace racine rawType repeat skolem uri uriOf
        outputString""",
        rare="""conclusion conjunction content semantics semanticsOrError supports n3String
        parsedAsN3 rawUri forAll forSome imports includesNot call callWithCut callWithOptional
        definitiveDocument definitiveService Chaff Falsehood Truth Formula List Literal Other
        N3Document""",
    ),
    _of_n3(
        "math",
        """absoluteValue acos acosh asin asinh atan atan2 atanh ceiling cos cosh degrees difference
        equalTo exponentiation floor greaterThan integerQuotient lessThan logarithm max memberCount
        min negation notEqualTo notGreaterThan notLessThan product quotient radians remainder
        rounded roundedTo sin sinh sum tan tanh""",
        rare="""sumOf differenceOf factors quotientOf remainderOf exponentiationOf Function List
        LogicalOperator ReverseFunction StrictProperty Value""",
    ),
    _of_n3(
        "string",
        """capitalize concatenation contains containsIgnoringCase containsRoughly encodeForFragID
        encodeForURI endsWith equalIgnoringCase format greaterThan join length lessThan lowerCase
        matches notContainsRoughly notEqualIgnoringCase notGreaterThan notLessThan notMatches
        replace scrape startsWith substring upperCase""",
        rare="concat replaceAll scrapeAll search String",
    ),
    _of_n3(
        "list",
        """append first firstRest in intersection isList iterate last length member memberAt
        multisetEqualTo multisetNotEqualTo notMember permutation remove removeAt removeDuplicates
        rest reverse select setEqualTo setNotEqualTo sort unique""",
        rare="map",
    ),
    _of_n3(
        "time",
        "day dayOfWeek fromSeconds hour inSeconds minute month second timeZone year",
        rare="localTime gmTime format formatSeconds parseToSeconds",
    ),
    _of_n3("crypto", "md5 sha sha256 sha512"),
)
