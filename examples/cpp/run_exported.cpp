// Runs a scenario without Python:
//
//     smart-invest export modern --out modern.run
//     run_exported modern.run
#include <iomanip>
#include <iostream>
#include <smart_invest/smart_invest.hpp>

namespace si = smart_invest;

int main(int count, char** arguments) {
    if (count != 2) {
        std::cerr << "usage: run_exported FILE\n";
        return 2;
    }
    try {
        const si::Exported run = si::load_exported(arguments[1]);
        std::cout << run.description << '\n';
        for (const auto& [key, series] : run.series) {
            std::cout << "  " << key << ": " << series.hours() << " hours\n";
        }

        const si::Totals totals = si::simulate(run.system, run.inputs, run.options).totals;
        std::cout << "Renewable share: " << si::renewable_share(run.system, totals) << '\n'
                  << "Total cost in dollars: " << std::fixed << std::setprecision(6)
                  << totals.total_cost_usd << '\n';
    } catch (const si::InputError& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 2;
    } catch (const si::Error& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}
