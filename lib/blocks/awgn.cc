// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/awgn.h>

#include "blocks/frame_tags.h"
#include "channel/gaussian_noise.h"

#include <atomic>
#include <cmath>

namespace gr::uep
{
namespace
{

class awgn_block : public awgn
{
public:
    awgn_block(double esn0_db, uint64_t seed)
        : gr::sync_block("awgn", io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_noise(seed)
    {
        set_esn0_db(esn0_db);
    }

    void set_esn0_db(double esn0_db) final
    {
        if (!(esn0_db >= -200))
            throw std::invalid_argument("Es/N0 must be -200 dB or more");
        d_esn0_db = esn0_db;
    }

    double esn0_db() const final { return d_esn0_db; }

    // A new run, or unlock(), discards the tags that are in the buffers, so N0 is tagged again.
    bool start() override
    {
        d_tagged_n0 = -1;
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const double n0 = std::pow(10.0, -d_esn0_db / 10);
        if (n0 != d_tagged_n0)
            add_item_tag(0, nitems_written(0), keys().n0, pmt::from_double(n0));
        d_tagged_n0 = n0;
        d_noise.add(static_cast<const gr_complex*>(inputs[0]), static_cast<gr_complex*>(outputs[0]),
                    count, static_cast<float>(n0));
        return count;
    }

private:
    gaussian_noise d_noise;
    std::atomic<double> d_esn0_db;
    double d_tagged_n0 = -1;
};

} // namespace

awgn::sptr awgn::make(double esn0_db, uint64_t seed)
{
    return gnuradio::make_block_sptr<awgn_block>(esn0_db, seed);
}

} // namespace gr::uep
