package engine

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/casbin/govaluate"
)

// words is a matcher, or a part of one, as Casbin's own lexer splits it.
// A constant is a NUL and its spelling in hexadecimal, so that none can pass for anything else.
type words []string

const constantMark = "\x00"

var quoteEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `'`, `\'`)

func constantWord(value any) string {
	spelled := fmt.Sprint(value)
	switch value := value.(type) {
	case string, *regexp.Regexp:
		spelled = `"` + quoteEscapes.Replace(spelled) + `"`
	case time.Time:
		spelled = "'" + value.Format(time.RFC3339Nano) + "'"
	case float64:
		spelled = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return constantMark + hex.EncodeToString([]byte(spelled))
}

// spelling returns a word as a matcher has it.
func spelling(word string) string {
	if digits, isConstant := strings.CutPrefix(word, constantMark); isConstant {
		spelled, _ := hex.DecodeString(digits)
		return string(spelled)
	}
	return word
}

var quoteUnescapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`)

// textIn returns the value of a word that is a string.
func textIn(word string) (text string, ok bool) {
	spelled := spelling(word)
	if spelled == word || spelled[0] != '"' {
		return "", false
	}
	return quoteUnescapes.Replace(spelled[1 : len(spelled)-1]), true
}

// source returns the words as Casbin evaluates them.
func (w words) source() string {
	spelled := make([]string, len(w))
	for i, word := range w {
		spelled[i] = spelling(word)
	}
	return strings.Join(spelled, " ")
}

// written returns the words much as their author wrote them.
func (w words) written() string {
	var text strings.Builder
	for i, word := range w {
		if i > 0 && word != ")" && word != "," && w[i-1] != "(" && w[i-1] != "!" && (word != "(" || !isName(w[i-1])) {
			text.WriteByte(' ')
		}
		if isField(word) {
			word = strings.Replace(word, "_", ".", 1)
		}
		text.WriteString(spelling(word))
	}
	return text.String()
}

func isName(word string) bool  { return word != "" && word != "in" && unicode.IsLetter(rune(word[0])) }
func isField(word string) bool { return strings.HasPrefix(word, "r_") || strings.HasPrefix(word, "p_") }

func wordsOf(matcher string, functionNames []string) (words, error) {
	// A token holds a function but not its name, so these return theirs.
	functions := map[string]govaluate.ExpressionFunction{}
	for _, name := range functionNames {
		functions[name] = func(...any) (any, error) { return name, nil }
	}
	expression, err := govaluate.NewEvaluableExpressionWithFunctions(matcher, functions)
	if err != nil {
		return nil, err
	}
	var all words
	for _, token := range expression.Tokens() {
		var word string
		switch token.Kind {
		case govaluate.CLAUSE:
			word = "("
		case govaluate.CLAUSE_CLOSE:
			word = ")"
		case govaluate.FUNCTION:
			name, _ := token.Value.(govaluate.ExpressionFunction)()
			word = fmt.Sprint(name)
		case govaluate.ACCESSOR:
			return nil, fmt.Errorf("%s reads a field, but requests and rows are strings; a function in Config.Functions can look it up", accessed(token.Value))
		case govaluate.VARIABLE, govaluate.SEPARATOR, govaluate.COMPARATOR, govaluate.LOGICALOP,
			govaluate.MODIFIER, govaluate.PREFIX, govaluate.TERNARY:
			word = fmt.Sprint(token.Value)
		default:
			word = constantWord(token.Value)
		}
		all = append(all, word)
	}
	return all, nil
}

func accessed(path any) string {
	parts, _ := path.([]string)
	return words{strings.Join(parts, ".")}.written()
}

func calledNames(matcher string) []string {
	var names []string
	for _, call := range regexp.MustCompile(`(\pL[\pL\pN_]*)\s*\(`).FindAllStringSubmatch(matcher, -1) {
		if !strings.EqualFold(call[1], "in") {
			names = append(names, call[1])
		}
	}
	return names
}

func (w words) String() string { return strings.Join(w, " ") }

// split cuts at each of the given operators that stands outside parentheses.
func (w words) split(operators ...string) []words {
	var parts []words
	depth, start := 0, 0
	for i, word := range w {
		switch {
		case word == "(":
			depth++
		case word == ")":
			depth--
		case depth == 0 && slices.Contains(operators, word):
			parts, start = append(parts, w[start:i]), i+1
		}
	}
	return append(parts, w[start:])
}

// enclosed reports whether one pair of parentheses holds all the rest.
func (w words) enclosed() bool {
	depth := 0
	for i, word := range w {
		switch word {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 {
			return i > 0 && i == len(w)-1
		}
	}
	return false
}

// operands takes the expression apart at the given logical operators, at any
// depth, as long as no operator of lower precedence ties the parts together.
func (w words) operands(operators ...string) []words {
	for w.enclosed() {
		w = w[1 : len(w)-1]
	}
	looser := []string{"?", ":", "??", ","}
	if !slices.Contains(operators, "||") {
		looser = append(looser, "||")
	}
	parts := w.split(operators...)
	if len(parts) == 1 || len(w.split(looser...)) > 1 {
		return []words{w}
	}
	var all []words
	for _, part := range parts {
		all = append(all, part.operands(operators...)...)
	}
	return all
}

// call returns the name and arguments, if the expression is one call and nothing more.
func (w words) call() (name string, args []string, ok bool) {
	if len(w) < 3 || !w[1:].enclosed() {
		return "", nil, false
	}
	for _, arg := range w[2 : len(w)-1].split(",") {
		args = append(args, arg.String())
	}
	return w[0], args, true
}
