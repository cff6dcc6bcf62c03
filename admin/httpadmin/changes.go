package httpadmin

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/base/strictjson"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// maxBody holds a few hundred thousand rows. More than that is a file to import.
const maxBody = 16 << 20

type optionsBody struct {
	Reason           string `json:"reason"`
	DryRun           bool   `json:"dry_run"`
	ExpectedRevision *int64 `json:"expected_revision"`
	ExpectedPreview  string `json:"expected_preview"`
}

type changeBody struct {
	optionsBody
	Add            []json.RawMessage `json:"add"`
	Remove         []json.RawMessage `json:"remove"`
	AcceptNewNames bool              `json:"accept_new_names"`
}

func (s *server) change(r request) (editor.Outcome, error) {
	raw, err := r.body()
	if err != nil {
		return editor.Outcome{}, err
	}
	body, err := decode[changeBody](raw)
	if err != nil {
		return editor.Outcome{}, err
	}
	change := editor.Change{Options: editor.Options(body.optionsBody), AcceptNewNames: body.AcceptNewNames}
	for i, row := range body.Add {
		fields, err := rowFields(row)
		if err != nil {
			return editor.Outcome{}, fault.Invalid("add[%d]: %w", i, err)
		}
		change.Add = append(change.Add, fields)
	}
	for i, row := range body.Remove {
		fields, err := fieldsOrKey(row)
		if err != nil {
			return editor.Outcome{}, fault.Invalid("remove[%d]: %w", i, err)
		}
		change.Remove = append(change.Remove, fields)
	}
	return s.editor.Change(r.ctx, r.caller, change)
}

// rowFields also takes a grant with an end as adapter.Row writes it.
func rowFields(raw json.RawMessage) ([]string, error) {
	var fields []string
	if json.Unmarshal(raw, &fields) == nil {
		return fields, nil
	}
	var row adapter.Row
	if json.Unmarshal(raw, &row) != nil {
		return nil, fault.Invalid("a row is an array of strings")
	}
	return editor.Fields(row), nil
}

func fieldsOrKey(row json.RawMessage) ([]string, error) {
	var key string
	if bytes.HasPrefix(row, []byte(`"`)) && json.Unmarshal(row, &key) == nil {
		return editor.ParseKey(key)
	}
	return rowFields(row)
}

type transferBody struct {
	optionsBody
	From   string   `json:"from"`
	To     []string `json:"to"`
	Remove bool     `json:"remove"`
	Until  *string  `json:"until"`
}

func (s *server) transfer(r request) (editor.Outcome, error) {
	raw, err := r.body()
	if err != nil {
		return editor.Outcome{}, err
	}
	body, err := decode[transferBody](raw)
	if err != nil {
		return editor.Outcome{}, err
	}
	transfer := editor.Transfer{Options: editor.Options(body.optionsBody), From: body.From, To: body.To, Remove: body.Remove}
	if body.Until != nil {
		if transfer.Until, err = editor.ParseEnd(*body.Until); err != nil {
			return editor.Outcome{}, err
		}
	}
	return s.editor.Transfer(r.ctx, r.caller, transfer)
}

func (s *server) undo(r request) (editor.Outcome, error) {
	text, _ := r.Param("revision") // empty if it is ambiguous, and so no number
	revision, ok := parseNumber(text)
	if !ok {
		return editor.Outcome{}, fault.Invalid("the revision %q is not a whole number", text)
	}
	raw, err := r.body()
	if err != nil {
		return editor.Outcome{}, err
	}
	var body optionsBody
	if len(raw) > 0 {
		if body, err = decode[optionsBody](raw); err != nil {
			return editor.Outcome{}, err
		}
	}
	return s.editor.Undo(r.ctx, r.caller, revision, editor.Options(body))
}

// body ignores the content type, which plain curl gets wrong. Forms from other sites are refused by their origin.
func (r request) body() ([]byte, error) {
	raw, err := rules.ReadBody(r.Request(), maxBody)
	if tooLarge, ok := errors.AsType[*rules.Problem](err); ok {
		detail := phrase.New("%s; import a file instead", tooLarge.Detail)
		return nil, errors.Join(&rules.Problem{Status: tooLarge.Status, Detail: detail.Error()}, detail)
	}
	return raw, err
}

// upload blames a body that breaks off on the caller.
type upload struct{ body io.Reader }

func (u upload) Read(into []byte) (int, error) {
	if u.body == nil {
		return 0, io.EOF
	}
	n, err := u.body.Read(into)
	if err == nil || errors.Is(err, io.EOF) {
		return n, err
	}
	return n, rules.Unreadable(err)
}

// decode refuses unknown fields: a misspelled dry_run must not make a change.
func decode[T any](raw []byte) (T, error) {
	var body T
	if err := strictjson.Check(raw); err != nil {
		return body, err
	}
	if !bytes.HasPrefix(bytes.TrimSpace(raw), []byte("{")) {
		return body, fault.Invalid("the body must be a JSON object")
	}
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&body)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := wrong.Field[strings.LastIndex(wrong.Field, ".")+1:]
		return body, fault.Invalid("%s must be %s", field, expected(field, wrong.Type.Kind()))
	}
	if err != nil {
		return body, fault.Invalid("the body has an %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return body, nil
}

func expected(field string, kind reflect.Kind) string {
	switch {
	case kind == reflect.Bool:
		return "true or false"
	case field == "add" || field == "remove":
		return "an array of rows, each an array of strings"
	case field == "to":
		return "an array of strings"
	case kind == reflect.String:
		return "a string"
	default:
		return "a whole number"
	}
}
