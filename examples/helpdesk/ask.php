<?php
function ask(string $path, array $question): array
{
    $url = getenv('SEKISHO_URL') ?: 'http://127.0.0.1:8181';
    $body = file_get_contents("$url/access/v1/$path", false, stream_context_create(['http' => [
        'method' => 'POST',
        'header' => ['Authorization: Bearer ' . getenv('SEKISHO_TOKEN'), 'Content-Type: application/json'],
        'content' => json_encode($question, JSON_THROW_ON_ERROR),
        'timeout' => 10,
        'follow_location' => false,
    ]]));
    if ($body === false) { // any status of 400 or more, or no answer
        throw new RuntimeException('Sekisho gave no decision');
    }
    return json_decode($body, true, 512, JSON_THROW_ON_ERROR);
}

function can(int $user, string $operation, string $kind, int $id): bool
{
    return ask('evaluation', [
        'subject' => ['type' => 'user', 'id' => (string) $user],
        'action' => ['name' => $operation],
        'resource' => ['type' => $kind, 'id' => (string) $id],
    ])['decision'] === true;
}

function allowed(int $user, string $operation, string $kind): array
{
    $ids = [];
    $next = '';
    do {
        $answer = ask('search/resource', [
            'subject' => ['type' => 'user', 'id' => (string) $user],
            'action' => ['name' => $operation],
            'resource' => ['type' => $kind],
            'page' => ['token' => $next],
        ]);
        array_push($ids, ...array_column($answer['results'], 'id'));
        $next = $answer['page']['next_token'];
    } while ($next !== '');
    return $ids;
}

echo 'Ben writes ticket 12: ', can(2, 'ticket.write', 'ticket', 12) ? 'allow' : 'deny', "\n";
echo 'Ben writes ticket 14: ', can(2, 'ticket.write', 'ticket', 14) ? 'allow' : 'deny', "\n";
echo 'Ben reads tickets: ', implode(', ', allowed(2, 'ticket.read', 'ticket')), "\n";
