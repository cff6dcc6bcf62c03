package engine

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// The two fields of a permission that Casbin reads by itself, and only under these names.
const (
	effectColumn   = "p_eft"
	priorityColumn = "p_priority"
)

// The values of an effect that Casbin knows.
const (
	allowEffect = "allow"
	denyEffect  = "deny"
)

// checkLines refuses a text of which Casbin would drop a part without a word. It
// takes any line with "=" for a definition, keeps the last of each name, and
// never looks at a name that it does not know.
func checkLines(text string) error {
	known := regexp.MustCompile(`^(\[request_definition]r|\[policy_definition]p|\[role_definition]g\d*|\[policy_effect]e|\[matchers]m)$`)
	defined := map[string]string{}
	section, continued := "", false
	lines := bufio.NewReader(strings.NewReader(text))
	for {
		raw, _, err := lines.ReadLine() // cuts a long line where Casbin does
		if errors.Is(err, io.EOF) {     // the only error of a string's reader
			return nil
		}
		line, continues := strings.TrimSpace(string(raw)), continued
		continued = strings.HasSuffix(line, `\`)
		switch {
		case line == "" || line[0] == '#' || line[0] == ';':
			continued = false
		case line[0] == '[' && strings.HasSuffix(line, "]"):
			section = line
		case continues:
		case strings.ContainsAny(line[:1], "&|?:,"):
			return fault.Misuse(`Casbin would drop the model's line %.60q; to go on with a definition, end the line just above it with \`, line)
		default:
			name, value, _ := strings.Cut(strings.Join(strings.Fields(line), ""), "=")
			if earlier, twice := defined[section+name]; twice && (earlier != value || continued) && known.MatchString(section+name) {
				return fault.Misuse("the model defines %s twice, and Casbin would drop the first; keep one", name)
			}
			defined[section+name] = value
		}
	}
}

// checkColumns refuses a definition of permissions under which rows would not mean what they say.
func (m *Model) checkColumns() error {
	hasEffect := slices.Contains(m.columns, effectColumn)
	for i, column := range m.columns {
		name := strings.TrimPrefix(column, "p_")
		switch folded := strings.ToLower(name); {
		case name == "":
			return fault.Misuse("field %d of the model's p has no name; remove the comma that is too many", i+1)
		case !m.unread[i]:
			if slices.Index(m.columns, column) != i {
				return fault.Misuse("the model's p has the field %s twice", name)
			}
		case !hasEffect && (folded == "eft" || folded == "effect"):
			return fault.Misuse("the model's p has the field %s, which nothing reads, so a row that says deny would allow; name it eft", name)
		case folded == "priority" && m.effect == constant.PriorityEffect && !slices.Contains(m.columns, priorityColumn):
			return fault.Misuse("the model's p has the field %s, which nothing reads, so rows would count in the table's order; name it priority", name)
		}
	}
	if !hasEffect && m.effect == constant.DenyOverrideEffect {
		return fault.Misuse("the model allows whatever no row denies, but its p has no field eft, so no row can deny")
	}
	return nil
}

// unreadColumns marks the fields of a permission that have no part in a verdict.
func (m *Model) unreadColumns(matcher words) []bool {
	unread := make([]bool, len(m.columns))
	for i, column := range m.columns {
		unread[i] = column != effectColumn && column != priorityColumn && !slices.Contains(matcher, column) && !slices.Contains(matcher, "eval")
	}
	return unread
}
