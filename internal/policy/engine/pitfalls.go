package engine

import (
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// pitfalls is what the model must know to spot a row that fits it, and yet cannot do what it seems to.
type pitfalls struct {
	// named has, by type of grant, the constants in the matcher's calls of it.
	named map[string][]string
	// ruleColumns are those that the matcher passes to eval.
	ruleColumns []int
	// fieldNames and functionWords are all that such a rule may use.
	fieldNames, functionWords []string
}

func (m *Model) readPitfalls(matcher words, request [4]string) {
	m.named, m.fieldNames = map[string][]string{}, slices.Concat(request[:], m.columns)
	m.functionWords, _ = m.functionNames()
	for i, name := range matcher {
		if name == "eval" && i+2 < len(matcher) && slices.Contains(m.columns, matcher[i+2]) {
			m.ruleColumns = append(m.ruleColumns, slices.Index(m.columns, matcher[i+2]))
		}
		for end := i + 3; end <= len(matcher) && slices.Contains(m.layout.GrantTypes, name); end++ {
			if _, args, isCall := matcher[i:end].call(); isCall {
				for _, arg := range args {
					if text, isText := textIn(arg); isText {
						m.named[name] = append(m.named[name], text)
					}
				}
				break
			}
		}
	}
}

// IgnoredPattern says which value of a row that fits the model looks like a pattern, but is compared letter for letter, or returns nil.
func (m *Model) IgnoredPattern(row adapter.Row) *phrase.Phrase {
	for i, value := range row.WithoutEnd().Values {
		if !hasWildcard(value) {
			continue
		}
		var remedy *phrase.Phrase
		if row.Type == "p" {
			remedy = m.permissionRemedy(i, value)
		} else if slices.Contains(m.layout.GrantTypes, row.Type) && !slices.Contains(m.named[row.Type], value) {
			remedy = m.grantRemedy(row.Type, i, value)
		}
		if remedy != nil {
			return phrase.New("%q looks like a pattern, but here it matches only itself; %s", value, remedy)
		}
	}
	return nil
}

// ignoredPatternText is IgnoredPattern as text, for the log.
func (m *Model) ignoredPatternText(row adapter.Row) string {
	if reason := m.IgnoredPattern(row); reason != nil {
		return reason.Error()
	}
	return ""
}

const (
	forEveryone = "for all users, grant to the role that Config.Everyone or Config.SignedIn names"
	forOuter    = `name a domain that they all lie in, or "*"`
)

func (m *Model) permissionRemedy(column int, value string) *phrase.Phrase {
	name := strings.TrimPrefix(m.columns[min(column, len(m.columns)-1)], "p_")
	switch l := &m.layout; {
	case column == l.Object || column == l.Action:
		return phrase.New("add a row for each value of %s, or use a model that has keyMatch(r.%s, p.%s)", name, name, name)
	case column == l.Subject && !slices.Contains(m.named["g"], value):
		return phrase.New(forEveryone)
	case column != l.Domain || value == chain.Everything:
		return nil
	case m.resolves:
		return phrase.New(forOuter)
	default:
		return phrase.New("add a row for each domain, or use a model that has keyMatch(r.%s, p.%s)", name, name)
	}
}

func (m *Model) grantRemedy(rowType string, column int, value string) *phrase.Phrase {
	switch {
	case column == 0 && m.GrantsRoles(rowType):
		return phrase.New(forEveryone)
	case column == 1: // which a permission may spell in the same way
		return nil
	case column == 0:
		return phrase.New("add a row for each name, since a function from AddNamedMatchingFunc cannot be given to Sekisho")
	case m.resolves && value == chain.Everything || !m.resolves && m.matching[rowType] != nil:
		return nil
	case m.resolves:
		return phrase.New(forOuter)
	default:
		return phrase.New("if your enforcer has a domain matching function, give it as Config.DomainMatching, and to the command as --domain-matching")
	}
}

// CheckNew is CheckRow, for a row that is about to be added. It also refuses a rule on which every check would fail.
// Such a row is not bad once it is stored, since the checks that do not come to it can still be answered.
func (m *Model) CheckNew(row adapter.Row) error {
	if err := m.CheckRow(row); err != nil || row.Type != "p" {
		return err
	}
	for _, column := range m.ruleColumns {
		rule, err := wordsOf(util.EscapeAssertion(row.Values[column]), m.functionWords)
		if i := slices.IndexFunc(rule, func(word string) bool {
			return isName(word) && !slices.Contains(m.fieldNames, word) && !slices.Contains(m.functionWords, word)
		}); i >= 0 {
			err = phrase.New("%s is not defined", rule[i:i+1].written())
		}
		if err != nil {
			return fault.Invalid("the rule %q cannot be evaluated: %w", row.Values[column], err)
		}
	}
	return nil
}
