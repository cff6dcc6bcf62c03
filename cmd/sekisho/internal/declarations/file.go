// Package declarations reads kinds, table grants, operations, people and labels from a YAML file.
// It makes them with the public API, so a file means what the same Go code would.
package declarations

import (
	"context"
	"errors"
	"fmt"
	"io"

	"go.yaml.in/yaml/v4"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

const maxFileBytes = 1 << 20

// File is a declarations file that has been read, and may have mistakes.
type File struct {
	// declared lacks whatever has a mistake, and so must decide nothing while there is one.
	declared sekisho.Config
	people   *people.Table // or nil
	labels   map[language.Language]language.Labels
	mistakes *Mistakes
	places   []*place
}

// Read reads a file, whose name is for messages. The error is that of the input: for mistakes, see [File.Err].
func Read(name string, input io.Reader) (*File, error) {
	raw, err := io.ReadAll(io.LimitReader(input, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	r := &reader{File: &File{mistakes: &Mistakes{file: name}}, at: &place{}}
	if root := r.parse(raw); root != nil {
		r.readAll(root)
	}
	return r.File, nil
}

// Err returns the [Mistakes] that show without a database, or nil.
func (f *File) Err() error {
	if len(f.mistakes.list) == 0 {
		return nil
	}
	return f.mistakes
}

// Open is [sekisho.New], with the file's declarations in place of those in config.
// It fails with [Mistakes] that hold both the file's own and those that New finds.
func (f *File) Open(ctx context.Context, db *gorm.DB, config sekisho.Config) (*sekisho.Authorizer, error) {
	config.Kinds, config.TableGrants, config.Operations = f.declared.Kinds, f.declared.TableGrants, f.declared.Operations
	config.Everyone, config.SignedIn = f.declared.Everyone, f.declared.SignedIn
	authz, err := sekisho.New(ctx, db, config)
	switch {
	case errors.Is(err, sekisho.ErrMisuse) && !errors.Is(err, sekisho.ErrUnavailable):
		return nil, f.locate(err.Error())
	case f.Err() == nil:
		return authz, err
	case err == nil:
		_ = authz.Close() // it has decided nothing
	}
	return nil, f.Err()
}

// reader is the state of one Read.
type reader struct {
	*File
	at *place // the declaration being read

	kinds      *section[kind]
	operations *section[sekisho.AnyOperation]
}

func (r *reader) readAll(root *yaml.Node) {
	top := r.fields(root, "the file", "everyone", "signed_in", "kinds", "grants", "operations", "people", "labels")
	r.declared.Everyone, r.declared.SignedIn = r.topRole(top, "everyone", "everyone"), r.topRole(top, "signed_in", "those signed in")
	if role := r.declared.SignedIn; role != "" && role == r.declared.Everyone {
		r.fail(top.get("signed_in"), "everyone and signed_in name one role, which would open to anyone what needs an identity")
		r.declared.SignedIn = ""
	}

	r.kinds = newSection(r, top, "kind", "kinds", r.readKind)
	for _, kind := range r.kinds.all() {
		r.declared.Kinds = append(r.declared.Kinds, kind.declared())
	}
	r.declared.TableGrants = newSection(r, top, "table grant", "grants", r.readGrant).all()
	r.operations = newSection(r, top, "operation", "operations", r.readOperation)
	r.declared.Operations = r.operations.all()
	r.people = r.readPeople(top.get("people"))
	r.labels = r.readLabels(top.get("labels"))
}

func (r *reader) topRole(top fields, key, holders string) string {
	role := top.optional(key)
	if role != "" {
		r.places = append(r.places, &place{title: fmt.Sprintf("the role %q of %s", role, holders), line: top.get(key).Line})
	}
	return role
}
