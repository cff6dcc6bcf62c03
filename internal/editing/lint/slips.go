package lint

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// Slip is a row that fits the model, but hardly means what its author did.
type Slip struct {
	Code   string
	Reason *phrase.Phrase
	// Meant is the row with its values in the likely order. It is nil if no other order is likelier.
	Meant *adapter.Row
}

func (s Slip) String() string { return s.Phrase().Error() }

// Phrase lets the page word the slip.
func (s Slip) Phrase() *phrase.Phrase {
	if s.Meant == nil {
		return s.Reason
	}
	return phrase.New("%s; did you mean [%s]?", s.Reason, s.Meant)
}

// Usage finds slips, by how names are spelled and by how a policy uses them.
type Usage struct {
	model                           *engine.Model
	userPrefix                      string
	subject, domain, object, action int // a permission's columns, or -1

	holders map[string]bool            // roles and groups that have a permission or a role
	granted map[string]map[string]bool // by bare domain, the roles that are granted there
	// lean is positive for a name that is mostly an object, and negative for one that is mostly an action.
	lean map[string]int
}

// NewUsage returns a Usage that has seen no rows. Every person's name starts with
// userPrefix; if that is empty, people cannot be told from roles.
func NewUsage(m *engine.Model, userPrefix string) *Usage {
	column := func(meaning engine.Meaning) int {
		return slices.IndexFunc(m.Fields()["p"], func(f engine.Field) bool { return f.Means == meaning })
	}
	return &Usage{
		model: m, userPrefix: userPrefix, subject: column(engine.Subject), domain: column(engine.Domain),
		object: column(engine.Object), action: column(engine.Action),
		holders: map[string]bool{}, granted: map[string]map[string]bool{}, lean: map[string]int{},
	}
}

// Learn takes in a row of the policy. Where uses are even, the first one counts.
func (u *Usage) Learn(row adapter.Row) {
	if u.model.CheckRow(row) != nil {
		return
	}
	row = row.WithoutEnd()
	// Beside a "*", which is no object or action, the values may have slipped.
	if row.Type == "p" && u.object >= 0 && u.action >= 0 && row.Values[u.object] != "*" && row.Values[u.action] != "*" {
		u.LearnPermission(row.Values[u.object], row.Values[u.action])
	}
	if !u.model.Standard() || row.Type == "g" && u.person(row.Values[1]) { // a slip is no evidence
		return
	}
	if subject := row.Values[0]; !u.person(subject) {
		u.holders[subject] = true
	}
	if role, domain := row.Values[1], row.Values[2]; row.Type == "g" && bare(domain) {
		if u.granted[domain] == nil {
			u.granted[domain] = map[string]bool{}
		}
		u.granted[domain][role] = true
	}
}

// LearnPermission takes in an object and an action, such as an operation declares.
func (u *Usage) LearnPermission(object, action string) {
	count := func(name string, side int) {
		if u.lean[name] == 0 {
			u.lean[name] = side // the sum stays odd, so there is no tie
		}
		u.lean[name] += 2 * side
	}
	count(object, 1)
	count(action, -1)
}

// Depends reports whether Judge's answer can depend on other rows. For the usual grant it cannot.
func (u *Usage) Depends(row adapter.Row) bool {
	return row.Type == "p" || u.model.Standard() && (bare(row.Values[2]) || u.person(row.Values[2]))
}

// Judge returns the slip in a row that fits the model, if there is one.
func (u *Usage) Judge(row adapter.Row) (Slip, bool) {
	slip := u.lookAlike(row)
	switch {
	case slip.Code != "":
	case u.model.GrantsRoles(row.Type):
		slip = u.judgeGrant(row)
	case row.Type == "p":
		slip = u.judgePermission(row)
	}
	if reason := u.model.IgnoredPattern(row); reason != nil && slip.Code == "" {
		slip = Slip{Code: Pattern, Reason: reason}
	}
	return slip, slip.Code != ""
}

func (u *Usage) judgeGrant(row adapter.Row) Slip {
	subject, role, domain := row.Values[0], row.WithoutEnd().Values[1], row.Values[2]
	end, ends := row.End()
	const order = "a grant is g, subject, role, domain"
	// meant takes the role and the domain in either order.
	meant := func(subject, role, domain string) *adapter.Row {
		if u.crossed(role, domain) {
			role, domain = domain, role
		}
		grant := adapter.Row{Type: row.Type, Values: [6]string{subject, role, domain}}
		if ends {
			grant = grant.Until(end)
		}
		return &grant
	}
	switch {
	case u.person(role):
		slip := Slip{Code: PersonAsRole, Reason: phrase.New("%q is a person, and a person is never a role: this gives %q all of their rights", phrase.Subject(role), phrase.Subject(subject))}
		if !u.person(subject) {
			slip.Meant = meant(role, subject, domain)
		}
		return slip
	case !u.model.Standard():
	case u.person(domain) && !u.person(subject) && (subject == "*" || role == "*"):
		return Slip{Swapped, phrase.New("the person %q is in the domain's place, and "+order, domain), meant(domain, subject, role)}
	case u.crossed(role, domain):
		return Slip{Swapped, phrase.New("%q is in the role's place, and "+order, role), meant(subject, role, domain)}
	}
	return Slip{}
}

// crossed reports whether a grant's role and domain have changed places.
func (u *Usage) crossed(role, domain string) bool {
	if !u.model.Standard() || domain == "*" || u.person(domain) {
		return false
	}
	return role == "*" || bare(domain) && u.holders[domain] && !u.holders[role] && !u.inUseAsDomain(domain)
}

func (u *Usage) inUseAsDomain(name string) bool {
	for role := range u.granted[name] {
		if u.holders[role] {
			return true
		}
	}
	return false
}

func (u *Usage) judgePermission(row adapter.Row) Slip {
	if reason := u.model.IgnoredEffect(row); reason != nil {
		return Slip{Code: IgnoredEffect, Reason: reason}
	}
	meant := row
	var reason *phrase.Phrase
	if at := u.strayDomain(row); at >= 0 {
		copy(meant.Values[:], slices.Insert(slices.Delete(slices.Clone(row.Values[:4]), at, at+1), 1, row.Values[at]))
		reason = phrase.New("%q is in the domain's place, and a permission is p, role, domain, object, action", row.Values[1])
	}
	if u.object >= 0 && u.action >= 0 {
		object, action := &meant.Values[u.object], &meant.Values[u.action]
		if u.lean[*object] < 0 && u.lean[*action] > 0 {
			reason = cmp.Or(reason, phrase.New("elsewhere %q is an action, and %q an object", *object, *action))
			*object, *action = *action, *object
		}
	}
	if reason == nil {
		return Slip{}
	}
	return Slip{Swapped, reason, &meant}
}

// strayDomain returns the column in which a permission has its domain by mistake, or -1.
func (u *Usage) strayDomain(row adapter.Row) int {
	values := row.Values[:4]
	if !u.model.Standard() || !bare(values[1]) || u.inUseAsDomain(values[1]) {
		return -1
	}
	// "*" is no role, object or action. An action such as "s3:Get" is no domain, unless an object has taken the domain's place.
	isDomain := func(i int) bool {
		return values[i] == "*" || i > 0 && !bare(values[i]) && u.lean[values[1]] > 0
	}
	stray := slices.DeleteFunc([]int{0, 2, 3}, func(i int) bool { return !isDomain(i) })
	if len(stray) != 1 {
		return -1
	}
	return stray[0]
}

func (u *Usage) person(name string) bool {
	return u.userPrefix != "" && strings.HasPrefix(name, u.userPrefix)
}

// bare is true of a name that is spelled like no domain of a kind, nor like "*".
func bare(name string) bool { return name != "*" && !strings.Contains(name, ":") }

// slips reports the slips in a policy's rows.
func (l *linter) slips(u *Usage, byType map[string][]*adapter.Row) {
	for _, rows := range byType {
		for _, row := range rows {
			u.Learn(*row)
		}
	}
	for _, typ := range slices.Sorted(maps.Keys(byType)) {
		for _, row := range byType[typ] {
			if slip, found := u.Judge(*row); found {
				l.report(slip.Code, []adapter.Row{*row}, "%s", slip)
			}
		}
	}
}
