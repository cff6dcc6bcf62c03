package lint

// Source gives grants that are no policy rows. A table grant's declaration is one.
type Source interface {
	// Takes and Gives report whether a name can be the subject, or the role, of one of its grants.
	Takes(subject string) bool
	Gives(role string) bool
	// NamedRoles and RolePrefix are how the declaration spells its roles.
	NamedRoles() []string
	RolePrefix() (prefix string, ok bool)
}

// Sources gathers what a host has declared, for Run. The roles of everyone and of signed-in users may be empty.
func Sources[T Source](tables []T, everyone, signedIn string) []Source {
	var sources []Source
	for _, table := range tables {
		sources = append(sources, table)
	}
	for _, role := range []string{everyone, signedIn} {
		if role != "" {
			sources = append(sources, commonRole(role))
		}
	}
	return sources
}

// commonRole is held by whoever asks, and not by the roles that they hold.
type commonRole string

func (commonRole) Takes(string) bool          { return false }
func (r commonRole) Gives(role string) bool   { return role == string(r) }
func (r commonRole) NamedRoles() []string     { return []string{string(r)} }
func (commonRole) RolePrefix() (string, bool) { return "", false }

// declaredNames returns the roles that the sources name, and what comes before the colon in their roles.
func (l *linter) declaredNames() (roles, prefixes []string) {
	for _, source := range l.sources {
		roles = append(roles, source.NamedRoles()...)
		rolePrefix, _ := source.RolePrefix()
		for _, name := range append([]string{rolePrefix}, source.NamedRoles()...) {
			if prefix := kindOf(name); prefix != "" {
				prefixes = append(prefixes, prefix)
			}
		}
	}
	return roles, prefixes
}
