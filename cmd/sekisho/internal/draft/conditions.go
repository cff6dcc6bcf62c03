package draft

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Names of columns that may say when a row of members counts.
var (
	startWord   = regexp.MustCompile(`(^|_)(starts?|begins?|from)(_|$)`)
	endWord     = regexp.MustCompile(`(^|_)(expir[a-z]*|ends?|until|valid_to|valid_through)(_|$)`)
	leavingWord = regexp.MustCompile(`(^|_)(revoked|removed|left|ended|cancell?ed|suspended|banned|blocked|disabled|deactivated)(_|$)`)
	stateWord   = regexp.MustCompile(`(^|_)(status|state|active|enabled|accepted|approved|confirmed|pending)(_|$)`)
	// actorWord is of a column that names who made the row, and not whom it is about.
	actorWord = regexp.MustCompile(`(^|_)(by|inviter|creator|approver)(_id)?$`)
)

// conditions are what a suggested grant asks of a row. Left out, one would let a former member in.
type conditions struct {
	lines, where []string
	// remarks are about columns for which a declaration has no words.
	remarks []string
}

// requireLive leaves out deleted rows, unless the grant takes that over from the table's kind.
func (c *conditions) requireLive(t *table) {
	if t.kind != nil && len(t.kind.Live) > 0 {
		return
	}
	switch deleted, usual := t.deletions(); {
	case usual && t.kind == nil && !deleted[0].Textual():
		c.lines = append(c.lines, "soft_delete: "+scalar(deleted[0].Name))
	case len(deleted) > 0:
		c.where = append(c.where, scalar(deleted[0].Name)+": VALUE")
	}
}

// requireMember leaves out those who are not members yet, or no longer.
func (c *conditions) requireMember(t *table) {
	deleted, _ := t.deletions()
	bounds := map[string]bool{}
	bound := func(key string, column *schema.Column) bool {
		if !column.Temporal() || bounds[key] {
			return false
		}
		bounds[key], c.lines = true, append(c.lines, key+": "+scalar(column.Name))
		return true
	}
	for _, column := range t.columns {
		name := snake(column.Name)
		starts, ends, leaves := startWord.MatchString(name), endWord.MatchString(name), leavingWord.MatchString(name)
		dated := column.Temporal() || strings.HasSuffix(name, "_at")
		switch {
		case !starts && !ends && !leaves && !stateWord.MatchString(name), actorWord.MatchString(name), slices.Contains(deleted, column):
		case ends && bound("until", column), starts && !ends && bound("from", column):
		case leaves && dated:
			c.where = append(c.where, scalar(column.Name)+": null")
		case starts || ends || dated:
			c.remarks = append(c.remarks, fmt.Sprintf("This does not look at %s. If that says who is a member, declare a view of the rows that count.", column.Name))
		default:
			c.where = append(c.where, scalar(column.Name)+": VALUE")
		}
	}
	if len(bounds) > 0 {
		c.remarks = append(c.remarks, "If its times have no zone, give Sekisho the application's: TZ, and on MySQL the URL's loc.")
	}
}

func (c *conditions) declared() []string {
	if len(c.where) == 0 {
		return c.lines
	}
	where := "where: {" + strings.Join(c.where, ", ") + "}"
	if strings.Contains(where, ": VALUE") {
		where += "  # replace VALUE by that of a row that counts"
	}
	return append(c.lines, where)
}
