package draft

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const preface = `A draft from the database's tables and foreign keys. It grants nothing.
Delete the kinds that need no protection, with their operations.
Check each "in" and "nests": a role on a thing also holds on all that lies in it.
Lines with "##" ask you to decide. Lines with one "#" are possible answers.`

type writer struct {
	strings.Builder
	questions int
}

// line writes out what a table's name or an error may hold and a line of YAML may not, so that no text escapes its comment.
func (w *writer) line(depth int, text string) {
	w.WriteString(strings.Repeat("  ", depth))
	for _, r := range text {
		if unicode.IsGraphic(r) && r != utf8.RuneError {
			w.WriteRune(r)
		} else {
			w.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	w.WriteByte('\n')
}

func (w *writer) remark(depth int, text string) {
	for line := range strings.SplitSeq(text, "\n") {
		w.line(depth, "## "+line)
	}
}

func (w *writer) writeQuestion(depth int, d openQuestion) {
	w.questions++
	w.remark(depth, d.question)
	for _, choice := range d.choices {
		w.line(depth, "# "+choice)
	}
}

func (d *drafter) write() Draft {
	w, kinds := &writer{}, 0
	w.remark(0, preface)
	if t := d.people; t != nil {
		w.WriteString("\npeople:\n")
		w.source(1, t.kind)
		if login := t.login(); login != nil {
			w.writeQuestion(1, openQuestion{"Does your proxy name people by this column, and not by their ID?", []string{"login: " + scalar(login.Name)}})
		}
	}

	w.WriteString("\nkinds:\n")
	for _, t := range d.tables {
		if t.kind != nil {
			w.kind(t)
			kinds++
		}
	}
	for _, t := range d.tables {
		if t.kind == nil {
			w.writeQuestion(1, openQuestion{question: fmt.Sprintf("The table %q is left out: %s.", t.name, t.questions[0].question)})
		}
	}

	w.WriteString("\ngrants:\n")
	for _, suggestion := range d.suggestGrants() {
		w.writeQuestion(1, suggestion)
	}

	w.WriteString("\noperations:\n")
	for _, t := range d.tables {
		for _, action := range []string{"read", "write"} {
			if t.kind != nil {
				w.line(1, fmt.Sprintf("%s: {kind: %s, needs: [%[2]s, %s]}", scalar(t.kind.Name+"."+action), scalar(t.kind.Name), action))
			}
		}
	}
	return Draft{w.String(), kinds, w.questions}
}

// source writes the keys that people and kinds share.
func (w *writer) source(depth int, k *schema.Kind) {
	w.line(depth, "table: "+scalar(k.Table))
	if k.KeyColumn != "id" {
		w.line(depth, "key: "+scalar(k.KeyColumn))
	}
	if k.Class != schema.Signed {
		w.line(depth, "id: "+map[schema.Class]string{schema.Unsigned: "uint", schema.Text: "string", schema.UUID: "uuid"}[k.Class])
	}
	if k.LabelColumn != "" {
		w.line(depth, "label: "+scalar(k.LabelColumn))
	}
	for _, live := range k.Live {
		w.line(depth, "soft_delete: "+scalar(live.Column))
	}
}

func (w *writer) kind(t *table) {
	k := t.kind
	w.line(1, scalar(k.Name)+":")
	w.source(2, k)
	if k.Domain {
		w.line(2, "domain: true")
	}
	if k.NestColumn != "" {
		w.line(2, nests(k.NestColumn, k.NestReferenced))
	}
	if k.Parent != nil {
		w.line(2, "in: "+link(k.Parent, k.ParentColumn, k.Referenced))
	}
	for _, d := range t.questions {
		w.writeQuestion(2, d)
	}
}

func link(to *schema.Kind, column, referenced string) string {
	return "{kind: " + scalar(to.Name) + ", " + by(column, referenced) + "}"
}

func nests(column, referenced string) string {
	if referenced == "" {
		return "nests: " + scalar(column)
	}
	return "nests: {" + by(column, referenced) + "}"
}

func by(column, referenced string) string {
	if referenced == "" {
		return "column: " + scalar(column)
	}
	return "column: " + scalar(column) + ", references: " + scalar(referenced)
}

var (
	plainName = regexp.MustCompile(`^[\pL_][\pL\pN_.]*$`)
	yamlWord  = regexp.MustCompile(`(?i)^(true|false|null|yes|no|on|off|y|n)$`)
)

// scalar spells a name so that every version of YAML reads it as that text.
func scalar(name string) string {
	if plainName.MatchString(name) && !yamlWord.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}
