package tablegrants

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/matcher"
)

var oddLinks = matcher.Table("links").SoftDelete("gone")

// some returns a few of the values, or with -types.all every one.
func (w *oddWorld) some(count int, values []string) (drawn []string) {
	for _, i := range w.random.Perm(len(values)) {
		if *typesAll || len(drawn) < count {
			drawn = append(drawn, values[i])
		}
	}
	return drawn
}

// opaque reports whether a column holds text as bytes, in a type that is taken to hold UUIDs.
func (c oddType) opaque() bool {
	return c.holds == holdsBytes && len(c.values) > len(oddUUIDs) && !strings.HasPrefix(c.sql, "varbinary")
}

func TestASubjectOfAnyTypeComparesExactly(t *testing.T) {
	read := reads(oddThing)
	eachOddWorld(t, func(w *oddWorld) {
		for i, c := range w.types {
			prefix, column := []string{"user:", "user:", ""}[w.random.IntN(3)], w.inLinks[i]
			grant := oddLinks.On(oddThing, "id")
			if w.random.IntN(3) == 0 {
				grant, column = oddThing.Grants(), w.inThings[i]
			}
			accepted := w.with(granting(read, grant.SubjectFrom(refColumn(i), prefix).Role("reader")), func(authz *sekisho.Authorizer) {
				for _, value := range slices.Concat(w.some(3, c.values), w.some(2, oddValues)) {
					if prefix+value != "" {
						w.expect(w.describe(i), authz, read, prefix+value, func(row int) bool {
							return !isGone(row) && column[row] == value && !grantsNothing(value)
						})
					}
				}
			})
			if accepted == (c.holds == holdsTruths || c.opaque()) {
				w.Errorf("a subject in %s: accepted is %t", w.describe(i), accepted)
			}
		}
	})
}

func TestAMappedValueOfAnyTypeComparesExactly(t *testing.T) {
	read := reads(oddThing)
	eachOddWorld(t, func(w *oddWorld) {
		for i, c := range w.types {
			for _, value := range w.some(2, c.values) {
				var given any = value
				switch {
				case c.opaque() && uuid.Validate(value) == nil: // as for Where, that would stand for 16 bytes
					continue
				case c.holds == holdsTruths:
					given = value == "1"
				case c.holds == holdsNumbers && value != widestID:
					given = Must(oddThing.Parse(value))
				case c.holds == holdsPackedUUIDs:
					given = [16]byte(uuid.MustParse(value))
				}
				roles := map[any]string{given: "reader"}
				if c.holds == holdsWords && c.sql != "label" { // no row has this one, but a collation takes it for one that some have
					roles["ANN"] = map[bool]string{true: "other", false: "reader"}[value == "ann"]
				}
				about := fmt.Sprintf("%#v in %s", roles, w.describe(i))
				grant := oddLinks.User("owner").RoleByValue(refColumn(i), roles).On(oddThing, "id")
				if !w.with(granting(read, grant), func(authz *sekisho.Authorizer) {
					subject := ownerOf(max(0, slices.Index(w.inLinks[i], value)))
					w.expect(about, authz, read, subject, func(row int) bool {
						return !isGone(row) && ownerOf(row) == subject && w.inLinks[i][row] == value
					})
				}) {
					w.Errorf("%s is refused", about)
				}
			}
		}
	})
}

func TestATeamIsTheSameWhateverTypeEachTableGivesIt(t *testing.T) {
	read := reads(oddThing)
	eachOddWorld(t, func(w *oddWorld) {
		w.pairs(func(a, b int) {
			members, shares := oddLinks.User("owner").RoleFrom(refColumn(a), "team:"), oddThing.Grants().SubjectFrom(refColumn(b), "team:").Role("reader")
			local := w.random.IntN(3) == 0
			if local { // the members are in a team only at one thing, and a team reads everywhere
				members, shares = members.On(oddThing, "id"), matcher.Table("things").SubjectFrom(refColumn(b), "team:").Role("reader")
			}
			about := fmt.Sprintf("a team in %s, then in %s, local %t", w.describe(a), w.describe(b), local)
			accepted := w.with(granting(read, members, shares), func(authz *sekisho.Authorizer) {
				for _, subject := range []string{"user:1", "user:2"} {
					w.expect(about, authz, read, subject, func(row int) bool {
						for member, team := range w.inLinks[a] {
							for share, shared := range w.inThings[b] {
								if !isGone(member) && !isGone(share) && ownerOf(member) == subject && team == shared && !grantsNothing(team) &&
									row == map[bool]int{true: member, false: share}[local] {
									return true
								}
							}
						}
						return false
					})
				}
			})
			if !accepted && !w.types[a].opaque() && !w.types[b].opaque() {
				w.Errorf("%s is refused", about)
			}
		})
	})
}

// comparable leaves out the pairs whose rows no reference could tell apart by their spelling: two binary
// columns compare by their bytes, as a foreign key would, and only a UUID is read from 16 of them.
func (w *oddWorld) comparable(key, reference int) bool {
	k, r := w.types[key], w.types[reference]
	binary := func(c oddType) bool {
		return c.holds >= holdsBytes || c.sql == "blob" || c.sql == "uuid" && w.db.Name() == "sqlite"
	}
	if binary(k) && binary(r) {
		return k.holds == r.holds
	}
	return r.holds != holdsPackedUUIDs || k.holds == holdsUUIDs
}

func TestADomainOfAnyTypeIsSpelledAsInAPolicyRow(t *testing.T) {
	eachOddWorld(t, func(w *oddWorld) {
		w.pairs(func(key, reference int) {
			if !w.comparable(key, reference) {
				return
			}
			domain := w.keyed("domain", key, "")
			read := reads(inside(domain))
			about := fmt.Sprintf("a key in %s, named by %s", w.describe(key), w.describe(reference))
			granted := oddLinks.Role("reader").On(domain, refColumn(reference))
			accepted := w.with(granting(read, granted.User("owner"), granted.Subject("guest")), func(authz *sekisho.Authorizer) {
				for _, subject := range []string{"user:1", "guest"} {
					w.expect(about, authz, read, subject, func(row int) bool {
						id := w.keys[key][row]
						if isGone(row) || grantsNothing(id) && (id != "0" || w.types[key].holds == holdsNumbers) {
							return false
						}
						return w.linksName(reference, subject, id)
					})
				}
			})
			if !accepted && key == reference {
				w.Errorf("%s is refused", about)
			}
		})
	})
}

// linksName reports whether a live link of the subject's has the value. All are the guest's.
func (w *oddWorld) linksName(column int, subject, value string) bool {
	for link, held := range w.inLinks[column] {
		if held == value && !isGone(link) && (subject == "guest" || subject == ownerOf(link)) {
			return true
		}
	}
	return false
}

func TestADomainFromAFunctionCanBeNamedByAnyType(t *testing.T) {
	eachOddWorld(t, func(w *oddWorld) {
		for i, c := range w.types {
			if c.holds == holdsTruths {
				continue
			}
			expectFetched[uuid.UUID](w, i, zeroUUID)
			if c.holds != holdsPackedUUIDs {
				expectFetched[int64](w, i, "0")
				expectFetched[string](w, i, zeroUUID)
			}
		}
	})
}

func expectFetched[T matcher.ID](w *oddWorld, column int, zero string) {
	if !*typesAll && w.random.IntN(2) == 0 {
		return
	}
	kind := matcher.Domain[T]("fetched", "").From(func(_ context.Context, ids []T) (map[T]string, error) {
		parents := map[T]string{}
		for _, id := range ids {
			parents[id] = ""
		}
		return parents, nil
	})
	read := reads(kind)
	w.with(granting(read, oddLinks.User("owner").Role("reader").On(kind, refColumn(column))), func(authz *sekisho.Authorizer) {
		var all, want []T
		typed := w.types[column].holds == holdsNumbers && w.types[column].sql != ""
		for _, value := range oddValues {
			if id, err := kind.Parse(value); err == nil && kind.Format(id) == value {
				if all = append(all, id); value != zero && w.linksName(column, "user:1", value) && (value != "0" || !typed) {
					want = append(want, id)
				}
			}
		}
		w.allows += len(want)
		if got, err := read.Filter(w.Context(), authz, "user:1", all...); err != nil || !slices.Equal(got, want) {
			w.Errorf("IDs of type %T in %s: got %v, %v; want %v", all, w.describe(column), got, err, want)
		}
	})
}
