package strictjson_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/strictjson"
)

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

// cases maps a body to a part of its error, or to "" if it is sound.
func cases() map[string]string {
	return map[string]string{
		`{"a":1,"b":{"a":2},"c":[{"a":3},{"a":4}]}`: "",
		`{"a":"a","b":"\":{[","a_":"\\"}`:           "",
		` ["\ud83d\ude00", "\\ud800", "漫画"] `:       "",
		`null`:                          "",
		nested(strictjson.MaxDepth):     "",
		nested(strictjson.MaxDepth + 1): "deeper than 64",
		" \n":                           "empty",
		`{"a":1}{"a":2}`:                "not valid JSON",
		`{"a":1,}`:                      "at byte 8",
		"\ufeff{}":                      "not valid JSON",
		"{\"a\":\"\xff\"}":              "UTF-8",
		`{"a":1,"a":1}`:                 `"a" twice`,
		`{"a":1,"\u0061":1}`:            `"a" twice`,
		`{"a":{"b":1},"c":[],"a":1}`:    `"a" twice`,
		`[{"x":{"ids":1,"IDS":2}}]`:     "only in case",
		`{"ids":1,"idſ":2}`:             "only in case",
		`{"k":1,"\u212a":2}`:            "only in case",
		`"\ud800"`:                      "surrogate",
		`"\ude00\ud83d"`:                "surrogate",
		`"\ud83d\n"`:                    "surrogate",
	}
}

func TestOnlyUnambiguousJSONPasses(t *testing.T) {
	for body, want := range cases() {
		err := strictjson.Check([]byte(body))
		if want == "" && err != nil || want != "" && (!errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %v, want %q", body, err, want)
		}
	}
}

// sound is a slow second opinion on keys and depth, by the standard library's tokens.
func sound(d *json.Decoder, depth int) bool {
	token, _ := d.Token()
	if token != json.Delim('{') && token != json.Delim('[') {
		return true
	}
	var keys []string
	for d.More() {
		if token == json.Delim('{') {
			key, _ := d.Token()
			for _, earlier := range keys {
				if strings.EqualFold(earlier, key.(string)) {
					return false
				}
			}
			keys = append(keys, key.(string))
		}
		if !sound(d, depth+1) {
			return false
		}
	}
	_, _ = d.Token()
	return depth < strictjson.MaxDepth
}

func FuzzCheck(f *testing.F) {
	for body := range cases() {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		err := strictjson.Check(body)
		if err != nil && !errors.Is(err, fault.ErrInvalid) {
			t.Fatalf("unclassed error %v", err)
		}
		if err != nil && (strings.Contains(err.Error(), "UTF-8") || strings.Contains(err.Error(), "surrogate")) {
			return
		}
		d := json.NewDecoder(bytes.NewReader(body))
		d.UseNumber()
		if want := json.Valid(body) && sound(d, 0); want != (err == nil) {
			t.Fatalf("Check gave %v, but sound is %v", err, want)
		}
	})
}
