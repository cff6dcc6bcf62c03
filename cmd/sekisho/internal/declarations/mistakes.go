package declarations

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// maxMistakes keeps the report short, and the search for near names quick, when a file is something else entirely.
const maxMistakes = 100

// Mistakes is all that is wrong with a file. Its text has one mistake a line, in the file's order.
type Mistakes struct {
	file string
	list []mistake
	more bool
}

// mistake has the line 0 if it is about no line.
type mistake struct {
	line int
	text string
}

func (m *Mistakes) add(line int, text string) {
	switch found := (mistake{line, text}); {
	case slices.Contains(m.list, found):
	case len(m.list) == maxMistakes:
		m.more = true
	default:
		after := slices.IndexFunc(m.list, func(other mistake) bool { return other.line > line })
		if after < 0 {
			after = len(m.list)
		}
		m.list = slices.Insert(m.list, after, found)
	}
}

func (m *Mistakes) Error() string {
	var lines []string
	for _, found := range m.list {
		if found.line > 0 {
			found.text = fmt.Sprintf("line %d: %s", found.line, found.text)
		}
		lines = append(lines, m.file+": "+found.text)
	}
	if m.more {
		lines = append(lines, m.file+": and there are more mistakes")
	}
	return strings.Join(lines, "\n")
}

func (m *Mistakes) Unwrap() error { return fault.ErrMisuse }

// place is where one declaration stands in the file.
type place struct {
	// title is what starts a message about it, from sekisho.New too.
	title string
	line  int
	// names are the tables, columns and operations that it mentions.
	names []*yaml.Node
	// broken says that it has a mistake, or rests on a declaration that has one.
	broken bool
}

func (r *reader) fail(node *yaml.Node, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if r.at.title != "" {
		text = r.at.title + ": " + text
	}
	r.at.broken = true
	r.mistakes.add(node.Line, text)
}

// locate adds the mistakes that sekisho.New found to those of the file.
func (f *File) locate(found string) *Mistakes {
	all := *f.mistakes
	all.list = slices.Clone(all.list)
	for text := range strings.SplitSeq(found, "\n") {
		line := 0
		for _, p := range f.places {
			if rest, ok := strings.CutPrefix(text, p.title); ok {
				line = p.lineOf(rest)
				break
			}
		}
		all.add(line, Reworded(text))
	}
	return &all
}

// lineOf finds the name that a message mentions first, as "name", table.name or "table name".
func (p *place) lineOf(text string) int {
	line, first := p.line, len(text)
	for _, name := range p.names {
		mention := regexp.MustCompile(`([."]|table )` + regexp.QuoteMeta(name.Value) + `([", :]|$)`)
		if at := mention.FindStringIndex(text); at != nil && at[0] < first {
			line, first = name.Line, at[0]
		}
	}
	return line
}

// Reworded puts the file's keys in place of Go's names in a message. It leaves what is quoted, or is a column of a table.
func Reworded(text string) string {
	keys := map[string]string{
		"SoftDelete": "soft_delete", "LiveWhere": "live_where", "References": "references", "Sets": "sets", "Protect": "protect",
		"Nests": "nests", "Go ID type": "id (int, unless it says otherwise)",
	}
	return regexp.MustCompile(`"(\\.|[^"\\])*"|Go ID type|[\w.]*\w`).ReplaceAllStringFunc(text, func(word string) string {
		if key, ok := keys[word]; ok {
			return key
		}
		return word
	})
}
