let rec range from last = if from > last then [] else from :: range (from + 1) last

let rec map f = function
  | [] -> []
  | x :: rest ->
    let y = f x in
    y :: map f rest

let rec filter keep = function
  | [] -> []
  | x :: rest -> if keep x then x :: filter keep rest else filter keep rest

let rec fold f acc = function [] -> acc | x :: rest -> fold f (f acc x) rest

let rec rounds round numbers total =
  if round = 0 then total
  else
    let scaled = map (fun x -> (x * 7) + round) numbers in
    let kept = filter (fun x -> x mod 3 <> 0) scaled in
    rounds (round - 1) numbers (fold ( + ) total (map (fun x -> x / 2) kept))

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) (range 1 10000) 0)
