package engine

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// A standard matcher has four terms, and passes the same chain to two of them.
// Casbin searches the matcher's text for "eval(" on every request, with a regular
// expression that costs more than the evaluation does, and in proportion to the
// length; and it allocates for each argument. So it gets the matcher term for term,
// but in the shortest names, and with the chain bound into the two functions:
//
//	ro==po&&ra==pa&&w(p_)&&g(r,p)
//
// Without this, an allow takes 1.5 times as long. That is by the medians of 15 alternating
// runs of BenchmarkAllow with -cpu 1, in which no database plays a part.
const (
	boundWithin = "w"
	boundHolds  = "g"
)

// condense sets what the evaluators run for a standard model.
func (m *Model) condense(matcher words) {
	// Casbin asks only that a name starts with r or p, and that "p_" occurs somewhere.
	requestNames := [...]string{subjectField: "r", objectField: "ro", actionField: "ra"}
	columnNames := []string{"p", "p_", "po", "pa"}

	short, text := map[string]string{"within": boundWithin, m.layout.GrantTypes[0]: boundHolds}, matcher.String()
	var tokens []string
	for i, token := range m.casbin["r"]["r"].Tokens {
		if f := m.request[i]; f == domainField {
			call := "domainOf ( " + token + " )"
			text = strings.NewReplacer(call+" , ", "", " , "+call, "").Replace(text)
		} else {
			short[token], tokens = requestNames[f], append(tokens, requestNames[f])
		}
	}
	for i, token := range m.columns {
		short[token] = columnNames[i]
	}
	respelled := strings.Fields(text)
	for i, word := range respelled {
		if name, renamed := short[word]; renamed {
			respelled[i] = name
		}
	}

	m.running = m.casbin.Copy()
	m.running["r"]["r"].Tokens, m.running["p"]["p"].Tokens = tokens, columnNames
	m.running["m"]["m"].Value = strings.Join(respelled, "")
	m.passed = slices.DeleteFunc(slices.Clone(m.request), func(f field) bool { return f == domainField })
}

// inChain is within, for the request's chain.
func (e *evaluator) inChain(args ...any) (any, error) {
	var domain [1]string
	if err := chain.Arguments("within", args, domain[:]); err != nil {
		return nil, err
	}
	return slices.Contains(e.request.Chain, domain[0]), nil
}

// holdsInChain is g, for the request's chain.
func (e *evaluator) holdsInChain(args ...any) (any, error) {
	var names [2]string
	if err := chain.Arguments("g", args, names[:]); err != nil {
		return nil, err
	}
	return e.reaches(0, names[0], names[1], e.encoded), nil
}
