(* Counts n random words in a ternary search trie, then asks for the completions of n prefixes. *)

(* A letter, how often a word ended on it, and the tries for smaller, next and larger letters. *)
type trie = Empty | Node of int * int * trie * trie * trie

let rec add word trie =
  match (word, trie) with
  | [], _ -> trie
  | [ first ], Empty -> Node (first, 1, Empty, Empty, Empty)
  | first :: rest, Empty -> Node (first, 0, Empty, add rest Empty, Empty)
  | first :: rest, Node (letter, count, smaller, following, larger) -> (
    if first < letter then Node (letter, count, add word smaller, following, larger)
    else if first > letter then Node (letter, count, smaller, following, add word larger)
    else
      match rest with
      | [] -> Node (letter, count + 1, smaller, following, larger)
      | _ -> Node (letter, count, smaller, add rest following, larger))

let rec below prefix trie =
  match (prefix, trie) with
  | first :: rest, Node (letter, _, smaller, following, larger) ->
    if first < letter then below prefix smaller
    else if first > letter then below prefix larger
    else below rest following
  | _ -> trie

let rec fold f acc = function
  | Empty -> acc
  | Node (_, count, smaller, following, larger) ->
    fold f (fold f (f (fold f acc smaller) count) following) larger

let next seed = seed * 48271 mod 2147483647

(* The product makes early letters commoner, as some are in real text. *)
let letter seed = (seed mod 26 + 1) * (seed / 26 mod 26 + 1) / 27

let rec random_word length seed =
  if length = 0 then [] else letter seed :: random_word (length - 1) (next (seed + length))

let rec fill count seed trie =
  if count = 0 then trie
  else fill (count - 1) (next seed) (add (random_word (3 + seed / 1000 mod 8) seed) trie)

let rec completions count seed trie total =
  if count = 0 then total
  else
    let found = fold ( + ) 0 (below (random_word 5 seed) trie) in
    completions (count - 1) (next seed) trie (total + found)

let () =
  let n = int_of_string Sys.argv.(1) in
  let trie = fill n 12345 Empty in
  let digest = fold (fun hash ends -> (hash * 31 + ends) mod 1000003) 0 trie in
  Printf.printf "%d\n" (completions n 54321 trie digest)
